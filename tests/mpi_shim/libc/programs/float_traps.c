// Traps on floating-point exceptions and rounds upwards, as it goes through all sorts of calls.
#define _GNU_SOURCE
#include <fenv.h>
#include <mpi.h>
#include <mupi.h>
#include <stdio.h>

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  if (argc > 1) {
    feenableexcept(FE_DIVBYZERO | FE_INVALID | FE_OVERFLOW);
    fesetround(FE_UPWARD);
  }
  int values[100] = {0};
  for (int count = 0; count < 100; ++count) {
    mupi_charge(1e-6 / 3);
    MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
    MPI_Barrier(MPI_COMM_WORLD);
  }
  volatile double three = 3;
  printf("%d\n", (1 / three > 0.3333333333333333) + fetestexcept(FE_DIVBYZERO | FE_INVALID));
  MPI_Finalize();
}
