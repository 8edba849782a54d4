find_program(MUPI_PYTHON python3 HINTS /usr/bin REQUIRED)

# The generator rewrites only the files whose text changes, so a new row rebuilds one calls file.
set(generated ${CMAKE_CURRENT_BINARY_DIR}/entries)
set(generated_sources ${generated}/refused.cpp ${generated}/fortran.cpp)
set(call_list ${PROJECT_BINARY_DIR}/cli/support/mpi_calls.inc)
file(GLOB descriptions CONFIGURE_DEPENDS api/*.api */*.toml generator/*.py)
file(GLOB calls CONFIGURE_DEPENDS calls/*.cpp)
list(TRANSFORM calls REPLACE "^.*/([^/]*)\\.cpp$" "${generated}/\\1.inc" OUTPUT_VARIABLE entries)
add_custom_command(
  OUTPUT ${generated}/stamp
  BYPRODUCTS ${entries} ${generated_sources} ${call_list}
  COMMAND ${MUPI_PYTHON} -B -m generator call-list ${call_list}
  COMMAND ${MUPI_PYTHON} -B -m generator entries ${generated} --open-mpi ${MUPI_OPEN_MPI_MAJOR}
  COMMAND ${CMAKE_COMMAND} -E touch ${generated}/stamp
  DEPENDS ${descriptions}
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
  COMMENT "Generating the MPI entry points")
add_custom_target(mupi_entries DEPENDS ${generated}/stamp)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(mupi_shim SHARED ${sources} ${generated_sources})
add_dependencies(mupi_shim mupi_entries)
set_target_properties(mupi_shim PROPERTIES
  OUTPUT_NAME mupi
  LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
target_include_directories(mupi_shim PRIVATE ${PROJECT_BINARY_DIR})
target_link_libraries(mupi_shim PRIVATE mupi_core mupi_cluster mupi_options MPI::MPI_C ${CMAKE_DL_LIBS})
target_link_options(mupi_shim PRIVATE
  LINKER:-z,initfirst LINKER:-z,now LINKER:-z,defs LINKER:-Bsymbolic-functions LINKER:--exclude-libs,ALL
  LINKER:--no-undefined LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
set_property(SOURCE calls/environment.cpp PROPERTY COMPILE_DEFINITIONS MUPI_VERSION="${PROJECT_VERSION}")

add_executable(mupi-replay replay/host.c)
set_target_properties(mupi-replay PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
target_link_libraries(mupi-replay PRIVATE MPI::MPI_C mupi_options)
