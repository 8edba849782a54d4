# The Debian package, which jobs/package.sh builds.
set(CPACK_GENERATOR DEB)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_PACKAGE_CONTACT "The mupi maintainers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "${PROJECT_DESCRIPTION}")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
  "mupi runs an unmodified MPI program as up to millions of virtual ranks on a\n"
  "simulated machine, and says how long it took.")
list(JOIN CPACK_DEBIAN_PACKAGE_DESCRIPTION "" CPACK_DEBIAN_PACKAGE_DESCRIPTION)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
  OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)

# The binaries name the libraries that they link. They do not name the compilers behind the wrappers,
# or the two libraries that are loaded on demand.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
  gcc g++ gfortran libopenmpi-dev
  "libdw1t64 | libdw1" "libopen-trace-format2-10t64 | libopen-trace-format2-10")
# Both versions of Open MPI have the same name for their library, so only this tells them apart.
math(EXPR next_open_mpi "${MUPI_OPEN_MPI_MAJOR} + 1")
list(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS
  "openmpi-bin (>= ${MUPI_OPEN_MPI_MAJOR})" "openmpi-bin (<< ${next_open_mpi})")
list(JOIN CPACK_DEBIAN_PACKAGE_DEPENDS ", " CPACK_DEBIAN_PACKAGE_DEPENDS)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gdb, libboost-context-dev, libfmt-dev")

include(CPack)
