// Measures what OpenMP costs two threads on this computer, and prints it as part of a machine file.
//
//     cc -O2 -fopenmp team_costs.c -o team_costs && ./team_costs
#include <stdio.h>
#include <time.h>

enum { ROUNDS = 200000 };

static double nanoseconds_a_round(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return ((double)now.tv_sec * 1e9 + (double)now.tv_nsec) / ROUNDS;
}

int main(void) {
  const double start = nanoseconds_a_round();
  for (int round = 0; round < ROUNDS; ++round) {
#pragma omp parallel num_threads(2)
    __asm__ volatile("");
  }
  const double middle = nanoseconds_a_round();
#pragma omp parallel num_threads(2)
  for (int round = 0; round < ROUNDS; ++round) {
#pragma omp barrier
  }
  const double barrier = nanoseconds_a_round() - middle;
  const double fork = middle - start - barrier;  // A region ends with a barrier.
  printf("[threads]\nfork_time = \"%.0fns\"\nbarrier_time = \"%.0fns\"\n", fork > 0 ? fork : 0,
         barrier);
  return 0;
}
