// Each rank holds files open across barriers: by a stream, a descriptor and its standard output.
#include <fcntl.h>
#include <mpi.h>
#include <stdio.h>
#include <unistd.h>

int main(int argc, char** argv) {
  int rank = 0;
  char name[32];
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  snprintf(name, sizeof name, "%d.stream", rank);
  FILE* stream = fopen(name, "w");
  snprintf(name, sizeof name, "%d.descriptor", rank);
  const int descriptor = open(name, O_WRONLY | O_CREAT, 0600);
  snprintf(name, sizeof name, "%d.output", rank);
  if (freopen(name, "w", stdout) == NULL) {
    return 1;
  }
  for (int step = 0; step < 3; ++step) {
    MPI_Barrier(MPI_COMM_WORLD);
    fprintf(stream, "%d ", rank + step);
    dprintf(descriptor, "%d ", rank + step);
    printf("%d ", rank + step);
  }
  MPI_Barrier(MPI_COMM_WORLD);
  if (argc > 1) {
    MPI_Recv(NULL, 0, MPI_INT, rank, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  }
  MPI_Finalize();
}
