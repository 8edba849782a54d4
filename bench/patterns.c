// Everyday patterns that are costly to simulate. Each checks its result, and prints nothing unless
// that is wrong.
//
// usage: patterns alltoall ITERATIONS BYTES | waitany | by-tag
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

// Rank 0 has a receive for each of the others, whose messages come in no order.
static int take_as_they_come(void) {
  if (rank != 0) {
    usleep(rank * 613L % 997);
    return MPI_Send(&rank, 1, MPI_INT, 0, 0, MPI_COMM_WORLD) == MPI_SUCCESS;
  }
  MPI_Request* requests = malloc(size * sizeof(MPI_Request));
  int* values = calloc(size, sizeof(int));
  int right = requests != NULL && values != NULL;
  for (int source = 0; right && source < size; ++source) {
    MPI_Irecv(&values[source], 1, MPI_INT, source != 0 ? source : MPI_PROC_NULL, 0, MPI_COMM_WORLD,
              &requests[source]);
  }
  for (int left = size; right && left > 0; --left) {
    int source = 0;
    MPI_Waitany(size, requests, &source, MPI_STATUS_IGNORE);
    right = values[source] == source;
  }
  free((void*)requests);
  free(values);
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
  } else if (argc == 2 && strcmp(argv[1], "by-tag") == 0) {
    right = take_by_tag();
  } else {
    fputs("usage: patterns alltoall ITERATIONS BYTES | waitany | by-tag\n", stderr);
    MPI_Abort(MPI_COMM_WORLD, 2);
  }
  if (!right) {
    fprintf(stderr, "rank %d has a wrong result\n", rank);
    MPI_Abort(MPI_COMM_WORLD, 1);
  }
  return MPI_Finalize();
}
