# What `cmake --install` puts in a prefix. The commands find the rest relative to themselves, so the
# folders are fixed, and no installed file names the prefix.
include(CMakePackageConfigHelpers)

install(TARGETS mupi mupicc mupicxx mupifort RUNTIME DESTINATION bin)
install(TARGETS mupirun mupi_shim EXPORT mupi-targets
  RUNTIME DESTINATION bin
  LIBRARY DESTINATION lib
  INCLUDES DESTINATION include)
install(TARGETS mupi-replay RUNTIME DESTINATION lib)
install(FILES include/mupi.h DESTINATION include)
install(DIRECTORY machines DESTINATION share/mupi)
install(DIRECTORY docs/ DESTINATION share/doc/mupi)

set(pages ${PROJECT_BINARY_DIR}/share/man/man1)
add_custom_command(OUTPUT ${pages}/mupi.1
  COMMAND ${CMAKE_COMMAND} -DCOMMANDS=${PROJECT_BINARY_DIR}/bin -DPAGES=${pages}
          -P ${PROJECT_SOURCE_DIR}/cmake/manual_pages.cmake
  DEPENDS mupi mupirun mupicc mupicxx mupifort cmake/manual_pages.cmake
  COMMENT "Writing the manual pages" VERBATIM)
add_custom_target(manual_pages ALL DEPENDS ${pages}/mupi.1)
install(DIRECTORY ${pages} DESTINATION share/man)
foreach(command mupi mupirun mupicc mupicxx mupifort)
  install(FILES cli/completion.bash DESTINATION share/bash-completion/completions RENAME ${command})
endforeach()

# Their names are too common for a folder on the PATH.
get_target_property(apps apps MANUALLY_ADDED_DEPENDENCIES)
install(TARGETS ${apps} RUNTIME DESTINATION libexec/mupi)

install(TARGETS mupi_engine EXPORT mupi-engine-targets
  ARCHIVE DESTINATION lib
  INCLUDES DESTINATION include/mupi)
file(GLOB engine_headers CONFIGURE_DEPENDS engine/*.hpp)
install(FILES ${engine_headers} DESTINATION include/mupi/engine)

set_target_properties(mupi_shim PROPERTIES EXPORT_NAME mupi)
set_target_properties(mupi_engine PROPERTIES EXPORT_NAME engine)
target_compile_features(mupi_engine INTERFACE cxx_std_20)
install(EXPORT mupi-targets NAMESPACE mupi:: DESTINATION lib/cmake/mupi)
install(EXPORT mupi-engine-targets NAMESPACE mupi:: DESTINATION lib/cmake/mupi)
write_basic_package_version_file(mupi-config-version.cmake COMPATIBILITY SameMinorVersion)
install(FILES cmake/mupi-config.cmake ${PROJECT_BINARY_DIR}/mupi-config-version.cmake
  DESTINATION lib/cmake/mupi)

foreach(module mupi mupi-engine)
  configure_file(cmake/${module}.pc.in ${module}.pc @ONLY)
  install(FILES ${PROJECT_BINARY_DIR}/${module}.pc DESTINATION lib/pkgconfig)
endforeach()
