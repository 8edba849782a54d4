// Times ping-pongs, streams, a ring and collectives on the nodes that it is given, and prints a
// table for `mupi calibrate --from` and `mupi validate --against`.
#include <math.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "apps/common/app.h"
#include "apps/common/operations.h"
#include "apps/common/sizes.h"

enum { most_default_buffer = 64 << 20, most_calls = 1000 };
static const double seconds_of_a_round = 0.01;

struct settings {
  char** argv;  // For the sizes, whose defaults differ between operations.
  long rounds;
  long calls;  // In a round. Zero for as many as fill it.
  int window;
};

// The job's ranks, numbered node by node however the launcher dealt them out.
struct layout {
  MPI_Comm comm;
  int nodes;
  int first_node_size;
  int second_node_size;
};

static int job_sum(int value) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
  return value;
}

static struct layout find_layout(void) {
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  int leader = app_rank();
  MPI_Bcast(&leader, 1, MPI_INT, 0, node);
  MPI_Comm_free(&node);
  int second_leader = leader > 0 ? leader : app_ranks();
  MPI_Allreduce(MPI_IN_PLACE, &second_leader, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);

  struct layout layout = {.nodes = job_sum(leader == app_rank())};
  layout.first_node_size = job_sum(leader == 0);
  layout.second_node_size = job_sum(leader == second_leader);
  MPI_Comm_split(MPI_COMM_WORLD, 0, leader, &layout.comm);
  return layout;
}

// As many as fill a round. The first call pays for connections and pages, so it is not used.
static long calls_for_a_round(const struct operation* operation, const struct trial* trial) {
  operation_seconds(operation, trial, 1);
  const double seconds = operation_seconds(operation, trial, 2) *
                         (operation->pattern == pattern_pairs ? trial->window : 1);
  return lround(fmax(2, fmin(most_calls, seconds_of_a_round / fmax(seconds, 1e-9))));
}

static double median_seconds(const struct operation* operation, const struct trial* trial,
                             const struct settings* settings) {
  const long rounds = settings->rounds;
  const long calls = settings->calls > 0 ? settings->calls : calls_for_a_round(operation, trial);
  double* samples = app_allocate((size_t)rounds, sizeof *samples);
  for (long round = 0; round < rounds; ++round) {
    samples[round] = operation_seconds(operation, trial, calls);
  }
  const double median = app_quantile(samples, rounds, 0.5);
  free(samples);
  return median;
}

// Pages that were never written are all one page of zeros, which would stay in the cache.
static char* written_buffer(size_t bytes) {
  char* buffer = app_allocate(bytes, 1);
  for (size_t index = 0; index < bytes; index += 4096) {
    ((volatile char*)buffer)[index] = 0;
  }
  return buffer;
}

static void time_sizes(const struct operation* operation, MPI_Comm comm, int nodes,
                       const struct settings* settings) {
  struct trial trial = {.comm = comm, .window = settings->window};
  MPI_Comm_rank(comm, &trial.rank);
  MPI_Comm_size(comm, &trial.ranks);
  const long blocks = operation->has_block_for_each_rank ? trial.ranks : 1;
  const long largest = operation->pattern == pattern_isolated ? 1 << 20 : 4 << 20;
  const bool has_size = operation->least_bytes > 0;
  const struct sizes sizes = sizes_from_options(
      settings->argv, has_size ? operation->least_bytes : 1,
      largest * blocks > most_default_buffer ? most_default_buffer / blocks : largest);
  const size_t buffer_bytes = has_size ? (size_t)(blocks * sizes.largest) : 0;
  trial.sent = written_buffer(buffer_bytes);
  trial.received = written_buffer(buffer_bytes);
  for (long index = 0; index < (has_size ? sizes.count : 1); ++index) {
    trial.bytes = has_size ? sizes.bytes[index] : 0;
    const double seconds = median_seconds(operation, &trial, settings);
    if (trial.rank == 0 && seconds > 0) {
      printf("%s,%d,%d,%d,%.7g\n", operation->name, nodes, trial.ranks, trial.bytes, 1e6 * seconds);
      fflush(stdout);
    }
  }
  free(trial.sent);
  free(trial.received);
  free(sizes.bytes);
}

// The first ranks pair with those from `first_partner` on, while all others wait.
static void time_pairs(const struct operation* operation, const struct layout* layout, int pairs,
                       int first_partner, const struct settings* settings) {
  int rank = 0;
  MPI_Comm_rank(layout->comm, &rank);
  const bool takes_part = rank < pairs || (rank >= first_partner && rank < first_partner + pairs);
  MPI_Comm comm = MPI_COMM_NULL;
  MPI_Comm_split(layout->comm, takes_part ? 0 : MPI_UNDEFINED, 0, &comm);
  if (takes_part) {
    time_sizes(operation, comm, first_partner < layout->first_node_size ? 1 : 2, settings);
    MPI_Comm_free(&comm);
  }
  MPI_Barrier(layout->comm);
}

static void time_operation(const struct operation* operation, const struct layout* layout,
                           const struct settings* settings) {
  if (operation->pattern != pattern_pair && operation->pattern != pattern_pairs) {
    time_sizes(operation, layout->comm, layout->nodes, settings);
    return;
  }
  const int first = layout->first_node_size;
  const int second = layout->second_node_size;
  const int most_pairs = second == 0 ? first / 2 : (int)fmin(first, second);
  time_pairs(operation, layout, 1, second == 0 ? 1 : first, settings);
  if (operation->pattern == pattern_pairs && most_pairs > 1) {
    time_pairs(operation, layout, most_pairs, second == 0 ? most_pairs : first, settings);
  }
}

// The operation whose name starts the list.
static const struct operation* first_listed(const char* list) {
  const size_t length = strcspn(list, ",");
  for (const struct operation* operation = operations; operation->name != NULL; ++operation) {
    if (strlen(operation->name) == length && strncmp(operation->name, list, length) == 0) {
      return operation;
    }
  }
  app_refuse(
      "--operations: '%.*s' is not pingpong, stream, sendrecv, barrier, bcast, reduce, "
      "allreduce, gather, scatter, allgather, alltoall or scan",
      (int)length, list);
}

static const char* after_first(const char* list) {
  const char* comma = strchr(list, ',');
  return comma != NULL ? comma + 1 : NULL;
}

// A refusal needs all ranks, so nothing is left to be checked while some of them wait.
static struct settings read_settings(const char* list, char** argv) {
  for (; list != NULL; list = after_first(list)) {
    first_listed(list);
  }
  free(sizes_from_options(argv, 4, 4).bytes);
  if (app_ranks() < 2) {
    app_refuse("clustertest needs at least 2 ranks");
  }
  struct settings settings = {.argv = argv};
  settings.rounds = app_number(argv, "--rounds", 5, 1, 100000);
  settings.calls = app_number(argv, "--calls", 0, 1, 1000000);
  settings.window = (int)app_number(argv, "--window", most_window, 1, most_window);
  return settings;
}

int main(int argc, char** argv) {
  app_start(&argc, &argv,
            "[--operations NAME,NAME,...] [--largest BYTES] [--sizes BYTES,BYTES,...] [--rounds N] "
            "[--calls N] [--window N]");
  const char* list = app_text(argv, "--operations");
  if (list == NULL) {
    list = "pingpong,stream,sendrecv,barrier,bcast,reduce,allreduce,allgather,alltoall";
  }
  const struct settings settings = read_settings(list, argv);
  struct layout layout = find_layout();
  if (app_rank() == 0) {
    puts("operation,nodes,ranks,bytes,time (us)");
  }
  for (; list != NULL; list = after_first(list)) {
    time_operation(first_listed(list), &layout, &settings);
  }
  MPI_Comm_free(&layout.comm);
  MPI_Finalize();
  return 0;
}
