// The program that `mupi replay` starts. It only brings in Open MPI's predefined handles, since the
// shim has the ranks run their recording in place of main().
#include <mpi.h>
#include <stdio.h>

int main(void) {
  int is_initialized = 0;
  MPI_Initialized(&is_initialized);
  fputs("This program is a part of `mupi replay`, and does nothing by itself.\n", stderr);
  return 2;
}
