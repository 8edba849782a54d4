// Each rank fills a mebibyte, before or after a first barrier; or only the first 400 do; or
// rank 0 alone fills 200.
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(int argc, char** argv) {
  int rank = 0;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (strcmp(argv[1], "late") == 0) {
    MPI_Barrier(MPI_COMM_WORLD);
  }
  size_t bytes = (size_t)1 << 20;
  if (strcmp(argv[1], "one") == 0) {
    bytes = rank == 0 ? 200 * bytes : 1;
  }
  if (strcmp(argv[1], "first") == 0 && rank >= 400) {
    bytes = 1;
  }
  char* data = malloc(bytes);
  memset(data, 1, bytes);
  MPI_Bcast(data, 1, MPI_CHAR, 0, MPI_COMM_WORLD);
  MPI_Barrier(MPI_COMM_WORLD);
  if (rank == 0) {
    puts("done");
  }
  free(data);
  MPI_Finalize();
  return 0;
}
