# One GoogleTest program for each folder that holds *_test.cpp files: those in tests/libmupi/p2p
# make build/tests/libmupi_p2p_tests.
find_package(GTest REQUIRED)

file(GLOB_RECURSE all_tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *_test.cpp)
list(TRANSFORM all_tests REPLACE "/[^/]*$" "" OUTPUT_VARIABLE folders)
list(REMOVE_DUPLICATES folders)

foreach(folder ${folders})
  string(REPLACE "/" "_" name ${folder}_tests)
  set(sources ${all_tests})
  list(FILTER sources INCLUDE REGEX "^${folder}/[^/]*$")
  add_executable(${name} ${sources})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  target_compile_options(${name} PRIVATE -O0)
  if(folder MATCHES "^engine")
    target_link_libraries(${name} PRIVATE mupi_engine)
  elseif(folder MATCHES "^cli")
    target_link_libraries(${name} PRIVATE mupi_cli)
  else()
    target_link_libraries(${name} PRIVATE mupi_core)
  endif()
  target_link_libraries(${name} PRIVATE GTest::gmock GTest::gtest_main)
  add_test(NAME ${name} COMMAND ${name})
endforeach()

# For test_open_mpi_messages.py.
add_executable(count_messages libmupi/collectives/count_messages.cpp)
set_target_properties(count_messages PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
target_compile_options(count_messages PRIVATE -O0)
target_link_libraries(count_messages PRIVATE mupi_cli)
