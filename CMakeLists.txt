cmake_minimum_required(VERSION 3.25)
project(mupi VERSION 0.1.0 DESCRIPTION "Direct-execution simulator of MPI programs" LANGUAGES C CXX)

option(MUPI_WERROR "Treat compiler warnings in the source as errors" OFF)
option(MUPI_TESTS "Build the unit tests" ON)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_C_FLAGS_RELEASE "-O2 -g1")
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -g1")
set(CMAKE_CXX_FLAGS_SANITIZE
  "-O0 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS")
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)  # For an Open MPI outside the loader's folders.
# Otherwise CMake pads the run path with empty entries, which mean the working directory.
set(CMAKE_BUILD_WITH_INSTALL_RPATH ON)

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS C)
include(cmake/open_mpi.cmake)
set(Boost_USE_STATIC_LIBS ON)  # A context switch should not go through the PLT.
find_package(Boost CONFIG REQUIRED COMPONENTS context)
find_package(absl REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)

# What every target of the source, as opposed to the tests, is compiled with.
add_library(mupi_options INTERFACE)
target_include_directories(mupi_options INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
target_compile_options(mupi_options INTERFACE -Wall -Wextra $<$<BOOL:${MUPI_WERROR}>:-Werror>)
# Clang finds fault with libstdc++ 12's own std::stable_sort.
target_compile_options(mupi_options INTERFACE $<$<CXX_COMPILER_ID:Clang>:-Wno-deprecated-declarations>)

foreach(folder engine libmupi mpi_shim cli apps bench)
  if(EXISTS ${PROJECT_SOURCE_DIR}/${folder}/CMakeLists.txt)
    add_subdirectory(${folder})
  endif()
endforeach()

if(MUPI_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

if(CMAKE_BUILD_TYPE STREQUAL Sanitize)
  include(cmake/sanitize.cmake)
else()
  include(cmake/install.cmake)
  include(cmake/package.cmake)
endif()
