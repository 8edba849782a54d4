/* Rank 0 makes a partition ready each millisecond, and rank 1 prints when each has come. With an
   argument, the last is never ready. */
#include <unistd.h>

#include "cases.h"

#if OMPI_MAJOR_VERSION >= 5
int main(int argc, char** argv) {
  enum { parts = 3, bytes = 1000 };
  static char data[parts * bytes];
  MPI_Request request;
  MPI_Init(&argc, &argv);
  find_place();
  if (rank == 0) {
    MPI_Psend_init(data, parts, bytes, MPI_CHAR, 1, 9, WORLD, MPI_INFO_NULL, &request);
  } else {
    MPI_Precv_init(data, parts, bytes, MPI_CHAR, 0, 9, WORLD, MPI_INFO_NULL, &request);
  }
  MPI_Start(&request);
  for (int part = 0; part < parts - (argc > 1); ++part) {
    if (rank == 0) {
      usleep(1000);
      MPI_Pready(part, request);
      continue;
    }
    for (int flag = 0; !flag;) {
      MPI_Parrived(request, part, &flag);
    }
    printf("%.0f\n", MPI_Wtime() * 1e6);
  }
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  MPI_Request_free(&request);
  return MPI_Finalize();
}
#endif
