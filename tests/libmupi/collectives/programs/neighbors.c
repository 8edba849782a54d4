// The neighbourhood collectives on grids and graphs, several collectives in flight at once, and
// the persistent forms.
#include "cases.h"
// It needs mpi.h first.
#include <mpi-ext.h>

#if OMPI_MAJOR_VERSION >= 5
#define PERSISTENT(call) MPI_##call##_init
#else
#define PERSISTENT(call) MPIX_##call##_init
#endif

enum { most_neighbors = 8, items = 3, room = 2 * (items + 1) * most_neighbors };

static void all_calls(MPI_Comm comm, const char* topology) {
  unsigned out[room];
  static unsigned in[room];
  int counts[most_neighbors];
  int offsets[most_neighbors];
  MPI_Aint byte_offsets[most_neighbors];
  MPI_Datatype plain_types[most_neighbors];
  MPI_Datatype spaced_types[most_neighbors];
  MPI_Datatype spaced;
  MPI_Type_create_resized(MPI_UNSIGNED, 0, 2 * sizeof(unsigned), &spaced);
  MPI_Type_commit(&spaced);
  for (int block = 0; block < most_neighbors; ++block) {
    counts[block] = items;
  }
  lay_out_backwards(counts, most_neighbors, offsets);
  for (int block = 0; block < most_neighbors; ++block) {
    byte_offsets[block] = offsets[block] * 2 * (MPI_Aint)sizeof(unsigned);
    plain_types[block] = MPI_UNSIGNED;
    spaced_types[block] = block % 2 ? spaced : MPI_UNSIGNED;
  }

  fresh(out, room);
  CALL(MPI_Neighbor_allgather, MPI_Ineighbor_allgather, out, items, spaced, fresh(in, room), items,
       MPI_UNSIGNED, comm);
  digest("allgather", in, room);
  CALL(MPI_Neighbor_allgatherv, MPI_Ineighbor_allgatherv, out, items, MPI_UNSIGNED, fresh(in, room),
       counts, offsets, spaced, comm);
  digest("allgatherv", in, room);
  CALL(MPI_Neighbor_alltoall, MPI_Ineighbor_alltoall, out, items, MPI_UNSIGNED, fresh(in, room),
       items, spaced, comm);
  digest("alltoall", in, room);
  CALL(MPI_Neighbor_alltoallv, MPI_Ineighbor_alltoallv, out, counts, offsets, spaced,
       fresh(in, room), counts, offsets, MPI_UNSIGNED, comm);
  digest("alltoallv", in, room);
  CALL(MPI_Neighbor_alltoallw, MPI_Ineighbor_alltoallw, out, counts, byte_offsets, plain_types,
       fresh(in, room), counts, byte_offsets, spaced_types, comm);
  digest("alltoallw", in, room);
  print_digests(topology);
  MPI_Type_free(&spaced);
  MPI_Comm_free(&comm);
}

static void on_grid(int rows, int columns, int rows_wrap, int columns_wrap, const char* name) {
  MPI_Comm grid;
  MPI_Cart_create(MPI_COMM_WORLD, 2, (int[]){rows, columns}, (int[]){rows_wrap, columns_wrap}, 0,
                  &grid);
  if (grid != MPI_COMM_NULL) {
    all_calls(grid, name);
  }
}

static void on_graphs(void) {
  MPI_Comm comm;
  MPI_Graph_create(MPI_COMM_WORLD, 5, (int[]){3, 4, 6, 8, 8}, (int[]){1, 2, 3, 0, 3, 0, 0, 2}, 0,
                   &comm);
  if (comm != MPI_COMM_NULL) {
    all_calls(comm, "graph:");
  }
  // Two edges to the next rank, one to the rank itself, and one to the third on.
  const int size = size_of(MPI_COMM_WORLD);
  const int rank = world_rank;
  const int from[] = {(rank + size - 3) % size, (rank + size - 1) % size, rank,
                      (rank + size - 1) % size};
  const int to[] = {(rank + 1) % size, (rank + 1) % size, (rank + 3) % size, rank};
  const int weights[] = {1, 1, 1, 1};
  MPI_Dist_graph_create_adjacent(MPI_COMM_WORLD, 4, from, weights, 4, to, weights, MPI_INFO_NULL, 0,
                                 &comm);
  all_calls(comm, "distributed graph:");
}

// They are waited for backwards, after a blocking one, and after their type is freed.
static void many_in_flight(void) {
  enum { calls = 150 };
  unsigned out[calls][most_ranks];
  unsigned in[calls][most_ranks];
  MPI_Request requests[calls];
  MPI_Comm comm = make_communicator(1);
  MPI_Datatype word;
  MPI_Type_contiguous(1, MPI_UNSIGNED, &word);
  MPI_Type_commit(&word);
  fresh(out[0], calls * most_ranks);
  fresh(in[0], calls * most_ranks);
  for (int call = 0; call < calls; call += 5) {
    const int root = call % size_of(comm);
    MPI_Request* request = &requests[call];
    MPI_Ibcast(in[call], 2, word, root, comm, request++);
    MPI_Iallreduce(out[call], in[call + 1], 2, MPI_UNSIGNED, MPI_SUM, comm, request++);
    MPI_Igather(out[call], 1, word, in[call + 2], 1, word, root, comm, request++);
    MPI_Ialltoall(out[call], 1, MPI_UNSIGNED, in[call + 3], 1, word, comm, request++);
    MPI_Ibarrier(comm, request);
  }
  MPI_Type_free(&word);
  MPI_Barrier(comm);
  for (int call = calls - 1; call >= 0; --call) {
    MPI_Wait(&requests[call], MPI_STATUS_IGNORE);
  }
  MPI_Comm_free(&comm);
  digest("all", in[0], calls * most_ranks);
  print_digests("in flight:");
}

static void persistent(void) {
  unsigned out[most_ranks];
  unsigned in[3][most_ranks];
  MPI_Request requests[4];
  PERSISTENT(Allreduce)(out, in[0], 4, MPI_UNSIGNED, MPI_SUM, MPI_COMM_WORLD, MPI_INFO_NULL,
                        &requests[0]);
  PERSISTENT(Bcast)(in[1], 4, MPI_UNSIGNED, 2, MPI_COMM_WORLD, MPI_INFO_NULL, &requests[1]);
  PERSISTENT(Alltoall)(out, 1, MPI_UNSIGNED, in[2], 1, MPI_UNSIGNED, MPI_COMM_WORLD, MPI_INFO_NULL,
                       &requests[2]);
  PERSISTENT(Barrier)(MPI_COMM_WORLD, MPI_INFO_NULL, &requests[3]);
  for (int round = 0; round < 3; ++round) {
    fresh(out, most_ranks);
    fresh(in[0], 3 * most_ranks);
    MPI_Startall(4, requests);
    MPI_Waitall(4, requests, MPI_STATUSES_IGNORE);
    digest("all", in[0], 3 * most_ranks);
  }
  for (int index = 0; index < 4; ++index) {
    MPI_Request_free(&requests[index]);
  }
  print_digests("persistent:");
}

int main(void) {
  start();
  // Only Open MPI's blocking forms tell apart the two sides of a neighbour that is on both.
  on_grid(2, 1, 1, 1, "narrow torus:");
  many_in_flight();
  persistent();
  for (nonblocking = 0; nonblocking <= 1; ++nonblocking) {
    on_grid(3, 3, 1, 0, "cylinder:");
    on_grid(2, 4, 0, 0, "grid:");
    on_graphs();
  }
  MPI_Finalize();
  return 0;
}
