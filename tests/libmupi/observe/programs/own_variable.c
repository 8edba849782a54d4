/* Leaves an environment behind that no longer exists. */
#include <mpi.h>
#include <stdlib.h>
#include <sys/mman.h>

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  char* entry = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  entry[0] = 'A';
  entry[1] = '=';
  putenv(entry);
  MPI_Finalize();
  return munmap(entry, 4096);
}
