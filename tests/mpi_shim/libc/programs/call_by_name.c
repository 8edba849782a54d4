// Calls the function that is named, with arguments that the real one would reject.
#include <dlfcn.h>
#include <mpi.h>
#include <stddef.h>

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  int (*function)(long, long, long) = (int (*)(long, long, long))dlsym(NULL, argv[1]);
  function(-1, -1, -1);
  MPI_Finalize();
}
