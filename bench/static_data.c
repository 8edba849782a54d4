// A loop of allreduces in a program with 200 MB of static data, which it sets once.
//
// usage: static_data untouched|sparse|pointers ITERATIONS
//   sparse    every rank writes the same to 400 scattered pages, and reads 32 of them in each round
//   pointers  it stores 6,000 addresses of its own, 32 bytes apart, as static objects of C++ do
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { WORDS = 25 << 20, WRITTEN = 400, READ = 32, POINTERS = 6000, POINTER_STRIDE = 4 };

static void* volatile words[WORDS];

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  if (argc != 3) {
    fputs("usage: static_data untouched|sparse|pointers ITERATIONS\n", stderr);
    MPI_Abort(MPI_COMM_WORLD, 2);
  }
  const long pages = strcmp(argv[1], "sparse") == 0 ? WRITTEN : 0;
  const long pointers = strcmp(argv[1], "pointers") == 0 ? POINTERS : 0;
  for (long page = 0; page < pages; ++page) {
    words[page * (WORDS / WRITTEN)] = (void*)words;
  }
  for (long index = 0; index < pointers; ++index) {
    words[index * POINTER_STRIDE] = malloc(1);
  }
  int right = 1;
  for (long left = strtol(argv[2], NULL, 10); left > 0; --left) {
    for (long page = 0; page < pages && page < READ; ++page) {
      right &= words[page * (WORDS / WRITTEN)] == (void*)words;
    }
    MPI_Allreduce(MPI_IN_PLACE, &right, 1, MPI_INT, MPI_LAND, MPI_COMM_WORLD);
  }
  MPI_Finalize();
  return right ? 0 : 1;
}
