find_package(CLI11 REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(tomlplusplus REQUIRED)
pkg_check_modules(libelf REQUIRED IMPORTED_TARGET libelf)

# Debian's plain mpicc may be switched to MPICH, so Open MPI's own name comes first.
cmake_path(GET MPI_C_COMPILER PARENT_PATH open_mpi_folder)
foreach(tool cc cxx fort run)
  find_program(MUPI_MPI${tool} NAMES mpi${tool}.openmpi mpi${tool} NAMES_PER_DIR
               HINTS ${open_mpi_folder} REQUIRED)
endforeach()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/cli/programs/[^/]*$")
add_library(mupi_cli STATIC ${sources})
target_compile_definitions(mupi_cli PRIVATE MUPI_VERSION="${PROJECT_VERSION}")
set_source_files_properties(calibrate/launchers.cpp PROPERTIES
  COMPILE_DEFINITIONS MUPI_OPEN_MPI_LAUNCHER="${MUPI_MPIrun}")
# Nothing here is hot, and -O2 takes half as long again to compile.
target_compile_options(mupi_cli PRIVATE $<$<CONFIG:Release>:-O1>)
target_link_libraries(mupi_cli
  PUBLIC mupi_core absl::strings
  PRIVATE mupi_options CLI11::CLI11 PkgConfig::libelf tomlplusplus::tomlplusplus
          nlohmann_json::nlohmann_json)
# The list of MPI's calls comes from the shim's tables.
add_dependencies(mupi_cli mupi_entries)
set_property(SOURCE support/mpi_calls.cpp PROPERTY INCLUDE_DIRECTORIES ${PROJECT_BINARY_DIR})
set_property(SOURCE run/cluster.cpp run/open_mpi_version.cpp PROPERTY
  COMPILE_DEFINITIONS MUPI_OPEN_MPI_VERSION="${MUPI_OPEN_MPI_VERSION}")

function(mupi_command name source)
  add_executable(${name} programs/${source})
  target_link_libraries(${name} PRIVATE mupi_cli mupi_options)
endfunction()

mupi_command(mupirun mupirun.cpp)
mupi_command(mupi mupi.cpp)
add_dependencies(mupi mupi-replay)

foreach(language cc cxx fort)
  mupi_command(mupi${language} wrapper.cpp)
  target_compile_definitions(mupi${language} PRIVATE
    MUPI_WRAPPER_NAME="mupi${language}" MUPI_OPEN_MPI_WRAPPER="${MUPI_MPI${language}}")
endforeach()

# The commands find these relative to themselves, in the build folder as in an installed prefix.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/include ${PROJECT_BINARY_DIR}/share/mupi
     ${PROJECT_BINARY_DIR}/libexec)
file(CREATE_LINK ../bin ${PROJECT_BINARY_DIR}/libexec/mupi SYMBOLIC)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/include/mupi.h ${PROJECT_BINARY_DIR}/include/mupi.h SYMBOLIC)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/machines ${PROJECT_BINARY_DIR}/share/mupi/machines SYMBOLIC)
