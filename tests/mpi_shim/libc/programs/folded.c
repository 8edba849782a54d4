/* Ranks with 64 MiB of large blocks, got in every way, pass them round a ring. */
#include <malloc.h>
#include <mpi.h>
#include <mupi.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { WAYS = 4, LARGE = 16 << 20, ALIGNMENT = 1 << 16 };

/* Within one turn of the rank, its blocks behave as any. */
static int allocate(char* blocks[WAYS]) {
  char* small = calloc(1, 1);
  *small = 7;
  free(memset(malloc(LARGE), 1, LARGE));
  blocks[0] = calloc(LARGE, 1);
  blocks[1] = realloc(small, LARGE);
  int right = blocks[0][LARGE / 2] == 0 && blocks[1][0] == 7;
  right &= posix_memalign((void**)&blocks[2], ALIGNMENT, LARGE) == 0;
  right &= (uintptr_t)blocks[2] % ALIGNMENT == 0 && malloc_usable_size(blocks[2]) >= LARGE;
  MPI_Alloc_mem(LARGE, MPI_INFO_NULL, (void*)&blocks[3]);
  for (int way = 0; way < WAYS; ++way) {
    memset(blocks[way], way, LARGE);
  }
  for (int way = 0; way < WAYS; ++way) {
    right &= blocks[way][0] == way && blocks[way][LARGE - 1] == way;
  }
  return right;
}

int main(int argc, char** argv) {
  int rank;
  int size;
  int count;
  char* blocks[WAYS];
  MPI_Status status;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  int right = allocate(blocks);
  MPI_Sendrecv(blocks[0], LARGE, MPI_BYTE, (rank + 1) % size, 0, blocks[1], LARGE, MPI_BYTE,
               (rank + size - 1) % size, 0, MPI_COMM_WORLD, &status);
  MPI_Get_count(&status, MPI_BYTE, &count);
  MPI_Bcast(blocks[2], LARGE / 16, MPI_BYTE, 0, MPI_COMM_WORLD);
  blocks[0][0] = 9;
  blocks[0] = realloc(blocks[0], 1);
  right &= count == LARGE && blocks[0][0] == 9;
  MPI_Allreduce(MPI_IN_PLACE, &right, 1, MPI_INT, MPI_LAND, MPI_COMM_WORLD);
  if (rank == 0) {
    printf("right %d, folded %d\n", right, mupi_memory_is_folded());
  }
  MPI_Free_mem(blocks[3]);
  for (int way = 0; way < WAYS - 1; ++way) {
    free(blocks[way]);
  }
  return MPI_Finalize();
}
