// A plain loop of one MPI call, which checks its result and prints nothing unless that is wrong.
// The same file is built for mupi and for SimGrid's SMPI, so it has no globals.
//
// usage: loops barrier|ring|ring-back|allreduce|short-allreduce|halo ITERATIONS
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int barriers(long iterations) {
  for (long left = iterations; left > 0; --left) {
    MPI_Barrier(MPI_COMM_WORLD);
  }
  return 1;
}

// Passes 8 bytes round the ring, towards higher ranks if the step is 1 and lower ones if it is -1.
static int ring(long iterations, int rank, int size, int step) {
  long token = rank;
  for (long left = iterations; left > 0; --left) {
    long next = 0;
    MPI_Sendrecv(&token, 1, MPI_LONG, (rank + step + size) % size, 0, &next, 1, MPI_LONG,
                 (rank - step + size) % size, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    token = next;
  }
  return token == (rank - (step * (iterations % size)) + size) % size;
}

static int allreduces(long iterations, int rank, int size, int doubles) {
  double* mine = malloc(sizeof(double) * 2 * doubles);
  if (mine == NULL) {
    return 0;
  }
  double* sums = mine + doubles;
  for (int index = 0; index < doubles; ++index) {
    mine[index] = rank + index;
    sums[index] = 0;
  }
  for (long left = iterations; left > 0; --left) {
    MPI_Allreduce(mine, sums, doubles, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  }
  const int right = sums[doubles - 1] == (double)size * (((size - 1) / 2.0) + doubles - 1);
  free(mine);
  return right;
}

// Exchanges a double with six neighbours on a periodic grid, and then takes a maximum.
// It stays out of main(), where its arrays would be parked with the ranks of every other loop.
__attribute__((noinline)) static int halos(long iterations, int rank, int size) {
  enum { SIDES = 6 };
  int extents[3] = {0, 0, 0};
  int peers[SIDES];
  int right = 1;
  MPI_Comm grid = MPI_COMM_NULL;
  MPI_Dims_create(size, 3, extents);
  MPI_Cart_create(MPI_COMM_WORLD, 3, extents, (int[]){1, 1, 1}, 0, &grid);
  for (int side = 0; side < SIDES; side += 2) {
    MPI_Cart_shift(grid, side / 2, 1, &peers[side], &peers[side + 1]);
  }
  for (long left = iterations; left > 0; --left) {
    double own = rank;
    double theirs[SIDES];
    MPI_Request requests[2 * SIDES];
    for (int side = 0; side < SIDES; ++side) {
      MPI_Irecv(&theirs[side], 1, MPI_DOUBLE, peers[side], side, grid, &requests[side]);
    }
    for (int side = 0; side < SIDES; ++side) {
      MPI_Isend(&own, 1, MPI_DOUBLE, peers[side], side ^ 1, grid, &requests[SIDES + side]);
    }
    MPI_Waitall(2 * SIDES, requests, MPI_STATUSES_IGNORE);
    for (int side = 0; side < SIDES; ++side) {
      right &= theirs[side] == peers[side];
    }
    MPI_Allreduce(&own, theirs, 1, MPI_DOUBLE, MPI_MAX, grid);
    right &= theirs[0] == size - 1;
  }
  return right;
}

int main(int argc, char** argv) {
  int rank = 0;
  int size = 0;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  const long iterations = argc == 3 ? strtol(argv[2], NULL, 10) : 0;
  const char* call = iterations > 0 ? argv[1] : "";
  int right = 0;
  if (strcmp(call, "barrier") == 0) {
    right = barriers(iterations);
  } else if (strcmp(call, "ring") == 0) {
    right = ring(iterations, rank, size, 1);
  } else if (strcmp(call, "ring-back") == 0) {
    right = ring(iterations, rank, size, -1);
  } else if (strcmp(call, "allreduce") == 0) {
    right = allreduces(iterations, rank, size, 1024);
  } else if (strcmp(call, "short-allreduce") == 0) {
    right = allreduces(iterations, rank, size, 1);
  } else if (strcmp(call, "halo") == 0) {
    right = halos(iterations, rank, size);
  } else {
    fputs("usage: loops barrier|ring|ring-back|allreduce|short-allreduce|halo ITERATIONS\n",
          stderr);
    MPI_Abort(MPI_COMM_WORLD, 2);
  }
  if (!right) {
    fprintf(stderr, "rank %d has a wrong result\n", rank);
    MPI_Abort(MPI_COMM_WORLD, 1);
  }
  MPI_Finalize();
  return 0;
}
