# The shim speaks the binary interface of one version of Open MPI. This refuses any other MPI, and
# sets MUPI_OPEN_MPI_MAJOR and MUPI_OPEN_MPI_VERSION, such as 5 and 5.0.7.
block(PROPAGATE MUPI_OPEN_MPI_MAJOR MUPI_OPEN_MPI_VERSION)
  set(supported 4.1 5.0)
  list(JOIN supported " or " supported_text)
  string(CONCAT advice "mupi needs Open MPI ${supported_text}. Name its compiler wrapper in a new "
                       "build folder, with -DMPI_C_COMPILER=/path/to/mpicc.")

  set(header ${MPI_C_HEADER_DIR}/mpi.h)
  if(NOT MPI_C_HEADER_DIR)  # The compiler is itself a wrapper.
    find_file(own_header mpi.h HINTS ${CMAKE_C_IMPLICIT_INCLUDE_DIRECTORIES} NO_CACHE REQUIRED)
    set(header ${own_header})
  endif()
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${header})
  file(READ ${header} text)

  set(numbers)
  foreach(part MAJOR MINOR RELEASE)
    if(text MATCHES "#define OMPI_${part}_VERSION +([0-9]+)")
      list(APPEND numbers ${CMAKE_MATCH_1})
    elseif(text MATCHES "#define MPICH_VERSION +\"([^\"]*)\"")
      message(FATAL_ERROR "${header} belongs to MPICH ${CMAKE_MATCH_1}. ${advice}")
    else()
      message(FATAL_ERROR "${header} is not Open MPI's. ${advice}")
    endif()
  endforeach()

  list(GET numbers 0 MUPI_OPEN_MPI_MAJOR)
  list(GET numbers 1 minor)
  list(JOIN numbers . MUPI_OPEN_MPI_VERSION)
  if(NOT "${MUPI_OPEN_MPI_MAJOR}.${minor}" IN_LIST supported)
    message(FATAL_ERROR "${header} belongs to Open MPI ${MUPI_OPEN_MPI_VERSION}. ${advice}")
  endif()
endblock()
