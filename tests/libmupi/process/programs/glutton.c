// The last rank takes gibibytes without a pause, in the way that the argument names.
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const size_t all = (size_t)4 << 30;
static void* volatile kept;

static void fill(const char* way) {
  if (strcmp(way, "loop") == 0) {
    volatile char* data = malloc(all);
    for (size_t index = 0; index < all; index += 512) {
      data[index] = 1;
    }
  } else if (strcmp(way, "memset") == 0) {
    kept = malloc(all);
    memset(kept, 1, all);
  } else if (strcmp(way, "malloc") == 0) {
    for (size_t taken = 0; taken < all; taken += 64) {
      kept = malloc(48);
    }
  } else {
    int end = 0;
    MPI_Pack(kept = malloc(all / 4), (int)(all / 4), MPI_BYTE, malloc(all / 4), (int)(all / 4),
             &end, MPI_COMM_SELF);
  }
}

int main(int argc, char** argv) {
  int rank = 0;
  int size = 0;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  if (rank == size - 1) {
    puts("before");
    fill(argv[1]);
    puts("after");
  }
  MPI_Finalize();
  return 0;
}
