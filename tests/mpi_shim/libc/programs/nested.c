// gfortran's internal procedures and GNU C's nested functions run through code on the stack.
#include <mpi.h>
#include <stdio.h>

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  unsigned char code[] = {0xB8, 42, 0, 0, 0, 0xC3};  // It returns 42.
  int (*volatile function)(void) = (int (*)(void))code;
  __asm__ volatile("" : : "r"(code) : "memory");
  MPI_Barrier(MPI_COMM_WORLD);
  printf("%d\n", function());
  MPI_Finalize();
}
