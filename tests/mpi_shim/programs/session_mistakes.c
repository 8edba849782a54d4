/* Makes the mistake with a session that its argument names. */
#include "cases.h"

#if OMPI_MAJOR_VERSION >= 5
int main(int argc, char** argv) {
  const char* mistake = argc > 1 ? argv[1] : "";
  MPI_Session session;
  MPI_Group group;
  MPI_Comm comm;
  MPI_Session_init(MPI_INFO_NULL, MPI_ERRORS_ABORT, &session);
  MPI_Group_from_session_pset(session, strcmp(mistake, "set") == 0 ? "x" : "mpi://WORLD", &group);
  if (strcmp(mistake, "leader") == 0) {
    MPI_Intercomm_create_from_groups(group, 9, group, 0, "t", MPI_INFO_NULL, MPI_ERRORS_ARE_FATAL,
                                     &comm);
  } else if (strcmp(mistake, "finalize") == 0) {
    MPI_Finalize();
  } else if (strcmp(mistake, "null") == 0) {
    MPI_Group_from_session_pset(MPI_SESSION_NULL, "mpi://WORLD", &group);
  }
  MPI_Session_finalize(&session);
  return MPI_Group_size(group, &size);
}
#endif
