/* sharing put|get|write BYTES: each rank of the lower half does that, towards its partner
   in the upper half. Rank 0 prints the longest time, in microseconds. */
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(int argc, char** argv) {
  int rank = 0;
  int size = 0;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  const int bytes = atoi(argv[2]);
  const int partner = rank + (size / 2);
  char* data = calloc(bytes, 1);
  MPI_Win window = MPI_WIN_NULL;
  MPI_Win_create(data, bytes, 1, MPI_INFO_NULL, MPI_COMM_WORLD, &window);
  MPI_Win_lock_all(MPI_MODE_NOCHECK, window);
  MPI_File file = MPI_FILE_NULL;
  MPI_File_open(MPI_COMM_WORLD, "shared", MPI_MODE_CREATE | MPI_MODE_WRONLY, MPI_INFO_NULL, &file);
  MPI_Barrier(MPI_COMM_WORLD);

  const double start = MPI_Wtime();
  if (partner < size && strcmp(argv[1], "write") == 0) {
    MPI_File_write_at(file, (MPI_Offset)rank * bytes, data, bytes, MPI_BYTE, MPI_STATUS_IGNORE);
  } else if (partner < size) {
    if (strcmp(argv[1], "put") == 0) {
      MPI_Put(data, bytes, MPI_BYTE, partner, 0, bytes, MPI_BYTE, window);
    } else {
      MPI_Get(data, bytes, MPI_BYTE, partner, 0, bytes, MPI_BYTE, window);
    }
    MPI_Win_flush(partner, window);
  }
  double taken = MPI_Wtime() - start;

  MPI_Allreduce(MPI_IN_PLACE, &taken, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
  if (rank == 0) {
    printf("%.6f\n", taken * 1e6);
  }
  MPI_File_close(&file);
  MPI_Win_unlock_all(window);
  MPI_Win_free(&window);
  free(data);
  return MPI_Finalize();
}
