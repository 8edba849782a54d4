/* Steps of a parallel loop and a sum. */
#include <mpi.h>
#include <mupi.h>

int main(int argc, char** argv) {
  int provided = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  for (int step = 0, sum = 0; step < 3; ++step) {
#pragma omp parallel for
    for (int item = 0; item < 100; ++item) {
      mupi_charge(1e-6);
    }
    MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
  }
  return MPI_Finalize();
}
