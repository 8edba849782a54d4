// Counts how often the cores that a rank may use differ from those at its start, over many
// barriers.
#define _GNU_SOURCE
#include <mpi.h>
#include <sched.h>
#include <stdio.h>

int main(int argc, char** argv) {
  int rank = 0;
  int changes = 0;
  cpu_set_t first;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  sched_getaffinity(0, sizeof first, &first);
  for (int round = 0; round < 500; ++round) {
    cpu_set_t now;
    MPI_Barrier(MPI_COMM_WORLD);
    sched_getaffinity(0, sizeof now, &now);
    changes += !CPU_EQUAL(&first, &now);
  }
  MPI_Allreduce(MPI_IN_PLACE, &changes, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
  if (rank == 0) {
    printf("%d cores, %d changes\n", CPU_COUNT(&first), changes);
  }
  MPI_Finalize();
  return 0;
}
