// Prints how many cycles the host counts in a second.
#include <stdio.h>
#include <time.h>
#include <x86intrin.h>

// Of a few tries, the one that was least disturbed.
static void read_both(double* seconds, double* cycles) {
  unsigned long long shortest = -1;
  for (int attempt = 0; attempt < 10; ++attempt) {
    struct timespec now;
    const unsigned long long before = __rdtsc();
    clock_gettime(CLOCK_MONOTONIC_RAW, &now);
    const unsigned long long took = __rdtsc() - before;
    if (took < shortest) {
      shortest = took;
      *seconds = now.tv_sec + now.tv_nsec / 1e9;
      *cycles = before;
    }
  }
}

int main(void) {
  double seconds[2];
  double cycles[2];
  read_both(&seconds[0], &cycles[0]);
  nanosleep(&(struct timespec){.tv_nsec = 20000000}, NULL);
  read_both(&seconds[1], &cycles[1]);
  printf("%.0f\n", (cycles[1] - cycles[0]) / (seconds[1] - seconds[0]));
}
