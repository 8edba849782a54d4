/* Gets memory in every way, and gives some of it back or locks it, with ranks switching between
   and all signals blocked. */
#include <dlfcn.h>
#include <malloc.h>
#include <mpi.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { size = 12345, mapped_size = 1 << 20 };

int main(int argc, char** argv) {
  int rank = 0;
  int right = 1;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  sigset_t all;
  sigfillset(&all);
  sigprocmask(SIG_BLOCK, &all, NULL);
  for (int step = 0; step < 50; step++) {
    void* aligned = NULL;
    right &= posix_memalign(&aligned, 256, size) == 0 && (uintptr_t)aligned % 256 == 0;
    char* blocks[] = {malloc(size), calloc(size, 1),          realloc(malloc(1), size),
                      aligned,      aligned_alloc(64, 12352), memalign(128, size)};
    char* mapped = mmap(NULL, mapped_size, PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    right &= blocks[1][size - 1] == 0;
    for (int each = 0; each < 6; each++) {
      memset(blocks[each], rank, size);
    }
    memset(mapped, 1, mapped_size);
    mprotect(mapped, mapped_size, PROT_NONE);
    MPI_Barrier(MPI_COMM_WORLD);
    munmap(mapped, mapped_size);
    for (int each = 0; each < 6; each++) {
      right &= blocks[each][size - 1] == rank;
      free(blocks[each]);
    }
    MPI_Barrier(MPI_COMM_WORLD);
  }
  const int* requests = dlsym(RTLD_DEFAULT, "requests_of_12345");
  MPI_Allreduce(MPI_IN_PLACE, &right, 1, MPI_INT, MPI_LAND, MPI_COMM_WORLD);
  if (rank == 0) {
    printf("%s, %d requests seen\n", right ? "right" : "wrong", requests ? *requests : 0);
  }
  return MPI_Finalize();
}
