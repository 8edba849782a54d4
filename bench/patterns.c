// Everyday patterns that are costly to simulate. Each checks its result.
//
// usage: patterns alltoall ITERATIONS BYTES | waitany | own-waitany COUNT | by-tag
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int rank;
static int size;

static int alltoalls(long iterations, int bytes) {
  const size_t all = (size_t)bytes * size;
  char* out = malloc(all);
  char* in = malloc(all);
  int right = out != NULL && in != NULL;
  if (right) {
    memset(out, rank, all);
    for (long left = iterations; left > 0; --left) {
      MPI_Alltoall(out, bytes, MPI_BYTE, in, bytes, MPI_BYTE, MPI_COMM_WORLD);
    }
    right = in[all - 1] == (char)(size - 1);
  }
  free(out);
  free(in);
  return right;
}

// Message i of `count` has the value i, and comes from rank i or else from this one.
static int drain(int count, int is_own) {
  MPI_Request* requests = malloc(count * sizeof(MPI_Request));
  int* values = calloc(count, sizeof(int));
  int right = requests != NULL && values != NULL;
  for (int index = 0; right && index < count; ++index) {
    const int source = is_own ? rank : index;
    MPI_Irecv(&values[index], 1, MPI_INT, source, 0, MPI_COMM_WORLD, &requests[index]);
    if (source == rank) {
      MPI_Send(&index, 1, MPI_INT, rank, 0, MPI_COMM_WORLD);
    }
  }
  for (int left = count; right && left > 0; --left) {
    int index = 0;
    MPI_Waitany(count, requests, &index, MPI_STATUS_IGNORE);
    right = values[index] == index;
  }
  free((void*)requests);
  free(values);
  return right;
}

// Rank 0 has a receive for each rank, and the messages come in no order.
static int take_as_they_come(void) {
  if (rank == 0) {
    return drain(size, 0);
  }
  usleep(rank * 613L % 997);
  return MPI_Send(&rank, 1, MPI_INT, 0, 0, MPI_COMM_WORLD) == MPI_SUCCESS;
}

// As many requests on one rank, which a real MPI can do too. It prints the seconds.
static int take_own(int count) {
  const double start = MPI_Wtime();
  const int right = drain(count, 1);
  printf("%.6f s\n", MPI_Wtime() - start);
  return right;
}

// It names each message by its tag alone, the latest first.
static int take_by_tag(void) {
  if (rank != 0) {
    return MPI_Send(&rank, 1, MPI_INT, 0, rank, MPI_COMM_WORLD) == MPI_SUCCESS;
  }
  int value = size;
  for (int tag = size - 1; tag > 0 && value == tag + 1; --tag) {
    MPI_Recv(&value, 1, MPI_INT, MPI_ANY_SOURCE, tag, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  }
  return value == 1;
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  int right = 0;
  if (argc == 4 && strcmp(argv[1], "alltoall") == 0) {
    right = alltoalls(strtol(argv[2], NULL, 10), (int)strtol(argv[3], NULL, 10));
  } else if (argc == 2 && strcmp(argv[1], "waitany") == 0) {
    right = take_as_they_come();
  } else if (argc == 3 && strcmp(argv[1], "own-waitany") == 0) {
    right = take_own((int)strtol(argv[2], NULL, 10));
  } else if (argc == 2 && strcmp(argv[1], "by-tag") == 0) {
    right = take_by_tag();
  } else {
    fputs("usage: patterns alltoall ITERATIONS BYTES | waitany | own-waitany COUNT | by-tag\n",
          stderr);
    MPI_Abort(MPI_COMM_WORLD, 2);
  }
  if (!right) {
    fprintf(stderr, "rank %d has a wrong result\n", rank);
    MPI_Abort(MPI_COMM_WORLD, 1);
  }
  return MPI_Finalize();
}
