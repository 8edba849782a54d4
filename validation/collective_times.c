// Prints how long collectives take from the last rank's entry to the last rank's exit, and in the
// mean over ranks. It is for a simulation, where all ranks share one clock, and can wait until an
// agreed time.
//
// usage: collective_times CALL...
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "mupi.h"

enum { spread_nanoseconds = 20000, calls_in_loop = 16 };
enum { simultaneous, staggered, one_late, after_barrier, in_loop, arrivals };

static int rank;
static int size;

// In nanoseconds: none, a scattered one for each rank, or a long one for one rank.
static unsigned delay(int arrival) {
  const unsigned scattered = (((unsigned)rank + 1) * 2654435761U >> 8) % spread_nanoseconds;
  const unsigned alone = rank == size / 3 ? 50 * spread_nanoseconds : 0;
  return arrival == staggered ? scattered : arrival == one_late ? alone : 0;
}

// Calls that give each rank a block take `all` with room for them.
static void call(const char* name, double* own, double* all, int count) {
  MPI_Comm world = MPI_COMM_WORLD;
  if (strcmp(name, "barrier") == 0) {
    MPI_Barrier(world);
  } else if (strcmp(name, "allreduce") == 0 || strcmp(name, "long_allreduce") == 0) {
    MPI_Allreduce(MPI_IN_PLACE, own, count, MPI_DOUBLE, MPI_SUM, world);
  } else if (strcmp(name, "bcast") == 0) {
    MPI_Bcast(own, count, MPI_DOUBLE, 0, world);
  } else if (strcmp(name, "reduce") == 0) {
    MPI_Reduce(rank == 0 ? MPI_IN_PLACE : own, own, count, MPI_DOUBLE, MPI_SUM, 0, world);
  } else if (strcmp(name, "gather") == 0) {
    MPI_Gather(own, count, MPI_DOUBLE, all, count, MPI_DOUBLE, 0, world);
  } else if (strcmp(name, "scatter") == 0) {
    MPI_Scatter(all, count, MPI_DOUBLE, own, count, MPI_DOUBLE, 0, world);
  } else if (strcmp(name, "scan") == 0) {
    MPI_Scan(MPI_IN_PLACE, own, count, MPI_DOUBLE, MPI_SUM, world);
  } else if (strcmp(name, "allgather") == 0) {
    MPI_Allgather(own, count, MPI_DOUBLE, all, count, MPI_DOUBLE, world);
  } else if (strcmp(name, "reduce_scatter") == 0) {
    MPI_Reduce_scatter_block(all, own, count, MPI_DOUBLE, MPI_SUM, world);
  } else if (strcmp(name, "alltoall") == 0) {
    MPI_Alltoall(MPI_IN_PLACE, count, MPI_DOUBLE, all, count, MPI_DOUBLE, world);
  } else {
    MPI_Abort(world, 2);
  }
}

static void time_call(const char* name, int count, double* start) {
  static const char* const names[] = {"simultaneous", "staggered", "one-late", "after-barrier",
                                      "loop"};
  const int rooted = strcmp(name, "gather") == 0 || strcmp(name, "scatter") == 0;
  const int has_blocks =
      rooted ? rank == 0
             : strstr(name, "gather") || strstr(name, "scatter") || strstr(name, "toall");
  double* own = calloc((size_t)count * (has_blocks ? size + 1 : 1) + 1, sizeof(double));
  if (own == NULL) {
    MPI_Abort(MPI_COMM_WORLD, 1);
    return;
  }
  for (int arrival = 0; arrival < arrivals; ++arrival) {
    *start += 4;
    mupi_charge(*start + (1e-9 * delay(arrival)) - MPI_Wtime());
    if (arrival == after_barrier) {
      MPI_Barrier(MPI_COMM_WORLD);
    }
    const int calls = arrival == in_loop ? calls_in_loop : 1;
    double times[2] = {MPI_Wtime()};
    for (int index = 0; index < calls; ++index) {
      call(name, own, own + count, count);
    }
    times[1] = MPI_Wtime();
    double sum = times[1] - times[0];
    // What follows must not share the network with the call.
    mupi_charge(*start + 3 - MPI_Wtime());
    MPI_Reduce(rank == 0 ? MPI_IN_PLACE : &sum, &sum, 1, MPI_DOUBLE, MPI_SUM, 0, MPI_COMM_WORLD);
    MPI_Reduce(rank == 0 ? MPI_IN_PLACE : times, times, 2, MPI_DOUBLE, MPI_MAX, 0, MPI_COMM_WORLD);
    if (rank == 0) {
      printf("%s %zu %s %.6f %.6f\n", name, count * sizeof(double), names[arrival],
             1e6 * (times[1] - times[0]) / calls, 1e6 * sum / size / calls);
    }
  }
  free(own);
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  double start = 0;
  for (int index = 1; index < argc; ++index) {
    const int has_data = strcmp(argv[index], "barrier") != 0;
    time_call(argv[index], has_data, &start);
    if (has_data) {
      time_call(argv[index], strstr(argv[index], "long") ? 4099 : 1024, &start);
    }
  }
  MPI_Finalize();
  return 0;
}
