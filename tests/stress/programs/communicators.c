/* The ways in which a phase makes a communicator out of its own. */
#include <stdlib.h>

#include "stress.h"

static MPI_Comm duplicate(Phase* phase) {
  MPI_Comm child;
  if (draw(&phase->shared, 2)) {
    MPI_Comm_dup(phase->comm, &child);
  } else {
    MPI_Request request;
    MPI_Comm_idup(phase->comm, &child, &request);
    complete(phase, &request, MPI_STATUS_IGNORE);
  }
  return child;
}

static MPI_Comm split(Phase* phase) {
  const int colours = 1 + draw(&phase->shared, 3);
  const int colour = draw(&phase->own, 8) == 0 ? MPI_UNDEFINED : draw(&phase->own, colours);
  MPI_Comm child;
  MPI_Comm_split(phase->comm, colour, draw(&phase->own, 3), &child);
  require((child == MPI_COMM_NULL) == (colour == MPI_UNDEFINED), "a colour gives a communicator");
  return child;
}

static MPI_Comm split_by_node(Phase* phase) {
  MPI_Comm child;
  MPI_Comm_split_type(phase->comm, MPI_COMM_TYPE_SHARED, -phase->rank, MPI_INFO_NULL, &child);
  return child;
}

static MPI_Comm shuffled_subset(Phase* phase) {
  int* ranks = allocate(phase->size * sizeof(int));
  for (int rank = 0; rank < phase->size; ++rank) {
    const int place = draw(&phase->shared, rank + 1);
    ranks[rank] = place == rank ? rank : ranks[place];
    ranks[place] = rank;
  }
  MPI_Group whole, part;
  MPI_Comm_group(phase->comm, &whole);
  MPI_Group_incl(whole, phase->size - draw(&phase->shared, phase->size) / 2, ranks, &part);
  int own = MPI_UNDEFINED;
  MPI_Group_rank(part, &own);
  MPI_Comm child = MPI_COMM_NULL;
  if (draw(&phase->shared, 2)) {
    MPI_Comm_create(phase->comm, part, &child);
  } else if (own != MPI_UNDEFINED) {
    MPI_Comm_create_group(phase->comm, part, phase->first_tag, &child);
  }
  require((child == MPI_COMM_NULL) == (own == MPI_UNDEFINED), "the group's members are in");
  MPI_Group_free(&part);
  MPI_Group_free(&whole);
  free(ranks);
  return child;
}

/* The even and the odd ranks, joined as an intercommunicator and merged. */
static MPI_Comm merged_halves(Phase* phase) {
  if (phase->size < 2) {
    return duplicate(phase);
  }
  const int odd = phase->rank % 2;
  int others = 0;
  MPI_Comm half, across, child;
  MPI_Comm_split(phase->comm, odd, 0, &half);
  MPI_Intercomm_create(half, 0, phase->comm, 1 - odd, phase->first_tag, &across);
  compute(phase);
  MPI_Allreduce(&(int){1}, &others, 1, MPI_INT, MPI_SUM, across);
  require(others == (phase->size + odd) / 2, "an intercommunicator sums the other side");
  MPI_Intercomm_merge(across, odd ^ draw(&phase->shared, 2), &child);
  MPI_Comm_free(&across);
  MPI_Comm_free(&half);
  return child;
}

MPI_Comm derive_communicator(Phase* phase) {
  static MPI_Comm (*const ways[])(Phase*) = {duplicate,     split,           split,
                                             split_by_node, shuffled_subset, merged_halves};
  compute(phase);
  const int way = draw(&phase->shared, sizeof ways / sizeof *ways);
  MPI_Comm child = (is_steady && ways[way] == split_by_node ? split : ways[way])(phase);
  int rank = -1;
  if (child != MPI_COMM_NULL) {
    MPI_Comm_rank(child, &rank);
  }
  note("communicator made in way", way);
  note("new rank", rank);
  return child;
}
