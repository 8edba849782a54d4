// A library of one of three kinds, or the program that shows whether it has been left in place.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <mpi.h>
#include <stdio.h>

#if defined TOOL
int MPI_Barrier(MPI_Comm comm) {
  static int calls;
  printf("tool %d\n", ++calls);
  return ((int (*)(MPI_Comm))dlsym(RTLD_NEXT, "PMPI_Barrier"))(comm);
}
#elif defined OWN_NAMES
void* __libc_malloc(size_t size);
void* malloc(size_t size) { return __libc_malloc(size); }

// It keeps the first value that it is given.
int mpi_comm_rank(int value) {
  static int kept = -1;
  return kept = kept < 0 ? value : kept;
}
#elif defined BY_HANDLE
int main(void) {
  void* library = dlopen("libmpi.so.40", RTLD_NOW);
  int size = 0;
  ((__typeof__(&MPI_Init))dlsym(library, "MPI_Init"))(NULL, NULL);
  ((__typeof__(&MPI_Comm_size))dlsym(library, "MPI_Comm_size"))(
      dlsym(library, "ompi_mpi_comm_world"), &size);
  printf("size %d\n", size);
  return ((__typeof__(&MPI_Finalize))dlsym(library, "MPI_Finalize"))();
}
#else
#ifndef STEPS
#define STEPS 1000
#endif

int mpi_comm_rank(int value);

__attribute__((noinline)) void be_busy(void) {
  for (volatile int step = 0; step < STEPS; ++step) {
  }
}

int main(int argc, char** argv) {
  int rank = 0;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
#ifdef USES_OWN_NAMES
  mpi_comm_rank(rank);
#endif
  MPI_Barrier(MPI_COMM_WORLD);
#ifdef USES_OWN_NAMES
  rank = 10 + mpi_comm_rank(99);
#endif
  be_busy();
  printf("rank %d\n", rank);
  MPI_Finalize();
}
#endif
