// Makes the collective call of each argument, "NAME DOUBLES ROOT", and prints the messages that
// Open MPI's pml_monitoring counted for it.
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { most_ranks = 64 };
static int rank, ranks;
static size_t messages[most_ranks], bytes[most_ranks];

static void make_call(const char* name, int count, int root) {
  const MPI_Comm world = MPI_COMM_WORLD;
  const MPI_Datatype type = MPI_DOUBLE;
  double* out = calloc((size_t)(count + 1) * ranks, sizeof(double));
  double* in = calloc((size_t)(count + 1) * ranks, sizeof(double));
  // The v forms have one item more for each odd rank, or between an odd and an even one.
  int counts[most_ranks], offsets[most_ranks], byte_offsets[most_ranks];
  MPI_Datatype types[most_ranks];
  for (int peer = 0, total = 0; peer < ranks; total += counts[peer++]) {
    counts[peer] = count + ((peer + (strncmp(name, "alltoall", 8) == 0 ? rank : 0)) % 2);
    offsets[peer] = total;
    byte_offsets[peer] = total * (int)sizeof(double);
    types[peer] = type;
  }
  const int own = counts[rank];

#define CASE(its_name, call)         \
  if (strcmp(name, its_name) == 0) { \
    call;                            \
  }
  CASE("barrier", MPI_Barrier(world))
  CASE("bcast", MPI_Bcast(in, count, type, root, world))
  CASE("reduce", MPI_Reduce(out, in, count, type, MPI_SUM, root, world))
  CASE("allreduce", MPI_Allreduce(out, in, count, type, MPI_SUM, world))
  CASE("gather", MPI_Gather(out, count, type, in, count, type, root, world))
  CASE("gatherv", MPI_Gatherv(out, own, type, in, counts, offsets, type, root, world))
  CASE("scatter", MPI_Scatter(out, count, type, in, count, type, root, world))
  CASE("scatterv", MPI_Scatterv(out, counts, offsets, type, in, own, type, root, world))
  CASE("allgather", MPI_Allgather(out, count, type, in, count, type, world))
  CASE("allgatherv", MPI_Allgatherv(out, own, type, in, counts, offsets, type, world))
  CASE("alltoall", MPI_Alltoall(out, count, type, in, count, type, world))
  CASE("alltoallv", MPI_Alltoallv(out, counts, offsets, type, in, counts, offsets, type, world))
  CASE("alltoallw",
       MPI_Alltoallw(out, counts, byte_offsets, types, in, counts, byte_offsets, types, world))
  CASE("reduce_scatter", MPI_Reduce_scatter(out, in, counts, type, MPI_SUM, world))
  CASE("reduce_scatter_block", MPI_Reduce_scatter_block(out, in, count, type, MPI_SUM, world))
  CASE("scan", MPI_Scan(out, in, count, type, MPI_SUM, world))
  CASE("exscan", MPI_Exscan(out, in, count, type, MPI_SUM, world))
  free(out);
  free(in);
}

// pml_monitoring counts each message through this function of its common library, which the program
// takes over. Its own counts come only at MPI_Finalize, since Debian's build loses their MPI_T
// names.
void mca_common_monitoring_record_pml(int peer, size_t size, int tag) {
  (void)tag;
  ++messages[peer];
  bytes[peer] += size;
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  setvbuf(stdout, NULL, _IOLBF, 0);
  for (int index = 1; index < argc; ++index) {
    char name[32];
    int count, root;
    sscanf(argv[index], "%31s %d %d", name, &count, &root);
    memset(messages, 0, sizeof(messages));
    memset(bytes, 0, sizeof(bytes));
    make_call(name, count, root);
    for (int peer = 0; peer < ranks; ++peer) {
      if (peer != rank && messages[peer] != 0) {
        printf("%s: %d to %d, %zu messages, %zu bytes\n", argv[index], rank, peer, messages[peer],
               bytes[peer]);
      }
    }
  }
  MPI_Finalize();
}
