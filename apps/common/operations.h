// The operations that clustertest times. Their definitions are those of the IMB and OSU benchmarks,
// so that all three give comparable rows.
#pragma once

#include <mpi.h>
#include <stdbool.h>

struct trial {
  MPI_Comm comm;  // Its ranks fill their nodes in blocks. Each in the first half pairs with one in
  int rank;       // the second.
  int ranks;
  int bytes;   // Of a message, or of one rank's block.
  int window;  // The messages that a stream sends before it waits for an answer.
  char* sent;
  char* received;
};

enum { most_window = 64 };

enum pattern {
  pattern_pair,      // The time is half of a call's.
  pattern_pairs,     // The time is that of a sender's call, over its window.
  pattern_loop,      // Calls follow each other at once.
  pattern_isolated,  // A barrier that is not timed follows each call.
};

struct operation {
  const char* name;
  void (*call)(const struct trial* trial);
  enum pattern pattern;
  bool has_block_for_each_rank;
  int least_bytes;  // Of the default sizes. Zero if the operation has no size.
};

// The last has no name.
extern const struct operation operations[];

// For all ranks of the trial together, and gives each of them the mean time.
double operation_seconds(const struct operation* operation, const struct trial* trial, long calls);
