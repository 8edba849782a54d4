#include "apps/common/operations.h"

#include <stddef.h>

static bool sends_first(const struct trial* trial) { return trial->rank < trial->ranks / 2; }

static int partner(const struct trial* trial) {
  return (trial->rank + (trial->ranks / 2)) % trial->ranks;
}

static void pingpong(const struct trial* trial) {
  if (sends_first(trial)) {
    MPI_Send(trial->sent, trial->bytes, MPI_BYTE, partner(trial), 0, trial->comm);
  }
  MPI_Recv(trial->received, trial->bytes, MPI_BYTE, partner(trial), 0, trial->comm,
           MPI_STATUS_IGNORE);
  if (!sends_first(trial)) {
    MPI_Send(trial->sent, trial->bytes, MPI_BYTE, partner(trial), 0, trial->comm);
  }
}

// As in osu_mbw_mr, a window's messages share one buffer, which nobody reads.
static void stream(const struct trial* trial) {
  MPI_Request requests[most_window];
  for (int index = 0; index < trial->window; ++index) {
    if (sends_first(trial)) {
      MPI_Isend(trial->sent, trial->bytes, MPI_BYTE, partner(trial), 0, trial->comm,
                &requests[index]);
    } else {
      MPI_Irecv(trial->received, trial->bytes, MPI_BYTE, partner(trial), 0, trial->comm,
                &requests[index]);
    }
  }
  MPI_Waitall(trial->window, requests, MPI_STATUSES_IGNORE);
  if (sends_first(trial)) {
    MPI_Recv(NULL, 0, MPI_BYTE, partner(trial), 1, trial->comm, MPI_STATUS_IGNORE);
  } else {
    MPI_Send(NULL, 0, MPI_BYTE, partner(trial), 1, trial->comm);
  }
}

static void sendrecv(const struct trial* trial) {
  const int next = (trial->rank + 1) % trial->ranks;
  const int previous = (trial->rank > 0 ? trial->rank : trial->ranks) - 1;
  MPI_Sendrecv(trial->sent, trial->bytes, MPI_BYTE, next, 0, trial->received, trial->bytes,
               MPI_BYTE, previous, 0, trial->comm, MPI_STATUS_IGNORE);
}

// Reductions add floats, as far as the size allows.
static MPI_Datatype item_type(const struct trial* trial) {
  return trial->bytes % (int)sizeof(float) == 0 ? MPI_FLOAT : MPI_UNSIGNED_CHAR;
}

static int items(const struct trial* trial) {
  return item_type(trial) == MPI_FLOAT ? trial->bytes / (int)sizeof(float) : trial->bytes;
}

static void barrier(const struct trial* trial) { MPI_Barrier(trial->comm); }

static void bcast(const struct trial* trial) {
  MPI_Bcast(trial->received, trial->bytes, MPI_BYTE, 0, trial->comm);
}

static void reduce(const struct trial* trial) {
  MPI_Reduce(trial->sent, trial->received, items(trial), item_type(trial), MPI_SUM, 0, trial->comm);
}

static void allreduce(const struct trial* trial) {
  MPI_Allreduce(trial->sent, trial->received, items(trial), item_type(trial), MPI_SUM, trial->comm);
}

static void scan(const struct trial* trial) {
  MPI_Scan(trial->sent, trial->received, items(trial), item_type(trial), MPI_SUM, trial->comm);
}

static void gather(const struct trial* trial) {
  MPI_Gather(trial->sent, trial->bytes, MPI_BYTE, trial->received, trial->bytes, MPI_BYTE, 0,
             trial->comm);
}

static void scatter(const struct trial* trial) {
  MPI_Scatter(trial->sent, trial->bytes, MPI_BYTE, trial->received, trial->bytes, MPI_BYTE, 0,
              trial->comm);
}

static void allgather(const struct trial* trial) {
  MPI_Allgather(trial->sent, trial->bytes, MPI_BYTE, trial->received, trial->bytes, MPI_BYTE,
                trial->comm);
}

static void alltoall(const struct trial* trial) {
  MPI_Alltoall(trial->sent, trial->bytes, MPI_BYTE, trial->received, trial->bytes, MPI_BYTE,
               trial->comm);
}

const struct operation operations[] = {
    {"pingpong", pingpong, pattern_pair, false, 1},
    {"stream", stream, pattern_pairs, false, 1},
    {"sendrecv", sendrecv, pattern_loop, false, 1},
    {"barrier", barrier, pattern_loop, false, 0},
    {"bcast", bcast, pattern_isolated, false, 1},
    {"reduce", reduce, pattern_isolated, false, 4},
    {"allreduce", allreduce, pattern_isolated, false, 4},
    {"gather", gather, pattern_isolated, true, 1},
    {"scatter", scatter, pattern_isolated, true, 1},
    {"allgather", allgather, pattern_isolated, true, 1},
    {"alltoall", alltoall, pattern_isolated, true, 1},
    {"scan", scan, pattern_isolated, false, 4},
    {NULL, NULL, pattern_loop, false, 0},
};

static double own_seconds(const struct operation* operation, const struct trial* trial,
                          long calls) {
  const long calls_at_once = operation->pattern == pattern_isolated ? 1 : calls;
  double seconds = 0;
  for (long done = 0; done < calls; done += calls_at_once) {
    MPI_Barrier(trial->comm);
    const double start = MPI_Wtime();
    for (long call = 0; call < calls_at_once; ++call) {
      operation->call(trial);
    }
    seconds += MPI_Wtime() - start;
  }
  return seconds;
}

double operation_seconds(const struct operation* operation, const struct trial* trial, long calls) {
  // Ranks leave a first barrier as unevenly as they came to it, and a second as they always do.
  MPI_Barrier(trial->comm);
  double seconds = own_seconds(operation, trial, calls) / (double)calls;
  if (operation->pattern == pattern_pair) {
    seconds = sends_first(trial) ? seconds : 0;
  } else if (operation->pattern == pattern_pairs) {
    seconds = sends_first(trial) ? 2 * seconds / trial->window : 0;
  }
  MPI_Barrier(trial->comm);  // So that the sum's messages disturb no call that is still timed.
  MPI_Allreduce(MPI_IN_PLACE, &seconds, 1, MPI_DOUBLE, MPI_SUM, trial->comm);
  return seconds / trial->ranks;
}
