// one_call CALL BYTES: each rank prints the microseconds that one collective call took it.
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  const int count = atoi(argv[2]) / (int)sizeof(double);
  double* out = calloc(count + 1, sizeof(double));
  double* in = calloc(count + 1, sizeof(double));
  const double start = MPI_Wtime();
  if (strcmp(argv[1], "bcast") == 0) {
    MPI_Bcast(in, count, MPI_DOUBLE, 0, MPI_COMM_WORLD);
  } else if (strcmp(argv[1], "reduce") == 0) {
    MPI_Reduce(out, in, count, MPI_DOUBLE, MPI_SUM, 0, MPI_COMM_WORLD);
  } else if (strcmp(argv[1], "allreduce") == 0) {
    MPI_Allreduce(out, in, count, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  } else {
    MPI_Scan(out, in, count, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  }
  printf("%.6f\n", 1e6 * (MPI_Wtime() - start));
  free(out);
  free(in);
  MPI_Finalize();
}
