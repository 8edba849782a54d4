/* Prints the seconds that it takes to ask for the figures of a heap with many holes. */
#include <malloc.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

enum { blocks = 200000 };

int main(int argc, char** argv) {
  static void* volatile all[blocks];
  MPI_Init(&argc, &argv);
  for (int block = 0; block < blocks; ++block) {
    all[block] = malloc(200);
  }
  for (int block = 0; block < blocks; block += 2) {
    free(all[block]);
  }
  size_t holes = 0;
  const double start = MPI_Wtime();
  for (int turn = 0; turn < 100; ++turn) {
    holes = mallinfo2().ordblks;
  }
  printf("%zu %.9f\n", holes, MPI_Wtime() - start);
  return MPI_Finalize();
}
