// The ping test of the µπ paper: times the ring exchange of common/ping.h at sizes that double from
// 8 bytes, or at the sizes given. Each round visits every size, so that a change in the computer's
// speed reaches them all alike.
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

#include "apps/common/app.h"
#include "apps/common/ping.h"
#include "apps/common/sizes.h"
#include "include/mupi.h"

// By default they go to the paper's 16 MiB, as far as all ranks' buffers stay within 64 MiB.
static struct sizes ping_sizes(char** argv) {
  long fallback = 16L << 20;
  while (fallback > 8 && fallback * app_ranks() > 64L << 20) {
    fallback /= 2;
  }
  return sizes_from_options(argv, 8, fallback);
}

static unsigned char pattern(int rank, int index) {
  return (unsigned char)((rank / 2) + index + (index >> 8) + (index >> 16));
}

// After one exchange, every rank holds what the nearest even rank before it began with.
static void check_exchange(unsigned char* buffer, int bytes) {
  if (mupi_memory_is_folded()) {
    ping_exchange(buffer, bytes);
    return;
  }
  const int rank = app_rank();
  for (int index = 0; index < bytes; ++index) {
    buffer[index] = rank % 2 == 0 ? pattern(rank, index) : 0;
  }
  ping_exchange(buffer, bytes);
  const int origin = ((rank > 0 ? rank : app_ranks()) - 1) & ~1;
  bool right = true;
  for (int index = 0; index < bytes; ++index) {
    right &= buffer[index] == pattern(origin, index);
  }
  app_check(right, "the message arrives whole");
}

// A median would jump from size to size on a computer that spends half its time at each of two
// speeds. The samples must be sorted.
static double mean_of_middle_half(const double* samples, long count) {
  const long dropped = (count + 1) / 4;
  double sum = 0;
  for (long index = dropped; index < count - dropped; ++index) {
    sum += samples[index];
  }
  return sum / (double)(count - (2 * dropped));
}

static void print_table(const struct sizes* sizes, double* seconds, long rounds) {
  printf("# pingtest on %d ranks: one-way times, the mean of the middle half of %ld rounds\n",
         app_ranks(), rounds);
  printf("# %10s %16s %20s %20s\n", "bytes", "time[us]", "lower_quartile[us]",
         "upper_quartile[us]");
  for (long size = 0; size < sizes->count; ++size) {
    double* samples = seconds + (size * rounds);
    const double lower = app_quantile(samples, rounds, 0.25);
    const double upper = app_quantile(samples, rounds, 0.75);
    printf("%12d %16.4f %20.4f %20.4f\n", sizes->bytes[size],
           1e6 * mean_of_middle_half(samples, rounds), 1e6 * lower, 1e6 * upper);
  }
}

int main(int argc, char** argv) {
  app_start(&argc, &argv, "[--largest BYTES] [--sizes BYTES,BYTES,...] [--rounds N]");
  if (app_ranks() < 2) {
    app_refuse("pingtest needs at least 2 ranks");
  }
  const long rounds = app_number(argv, "--rounds", 3, 1, 100000);
  const struct sizes sizes = ping_sizes(argv);
  unsigned char* buffer = app_allocate((size_t)sizes.largest, 1);
  double* seconds =
      app_rank() == 0 ? app_allocate((size_t)(sizes.count * rounds), sizeof *seconds) : NULL;

  check_exchange(buffer, sizes.bytes[0]);
  check_exchange(buffer, sizes.largest);
  for (long round = 0; round < rounds; ++round) {
    for (long size = 0; size < sizes.count; ++size) {
      const double sample = ping_seconds(buffer, sizes.bytes[size]);
      if (seconds != NULL) {
        seconds[(size * rounds) + round] = sample;
      }
    }
  }

  if (seconds != NULL) {
    print_table(&sizes, seconds, rounds);
  }
  free(seconds);
  free(buffer);
  free(sizes.bytes);
  MPI_Finalize();
  return 0;
}
