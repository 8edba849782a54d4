// Every rank computes and then joins a sum, step after step. Rank 0 prints the mean time of a step,
// the least, and the mean of each step's largest work as a multiple of WORK.
//
//     equal_steps KERNEL WORK STEPS [slow RANK | random | long RANK FACTOR]
//
// chain:   WORK dependent multiply-adds, bound by their latency
// vector:  WORK sweeps over 8 KiB, bound by the core's throughput
// scatter: WORK scattered updates of as many doubles, a power of two, bound by the cache
//
// With `slow` that rank works 30% more. With `random` each rank and step has from 1 to 2 times the
// work. With `long` that rank has FACTOR times the work in one step.
#include <mpi.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { lanes = 1024, untimed_steps = 2 };

static double chain(long work, double value) {
  for (long i = 0; i < work; i++) {
    value = (value * 0.999999) + 0.001;
  }
  return value;
}

static double vector(long work, float* restrict sums, const float* restrict terms) {
  for (long sweep = 0; sweep < work; sweep++) {
    for (int i = 0; i < lanes; i++) {
      sums[i] = (sums[i] * 0.5F) + terms[i];
    }
    __asm__ volatile("" ::: "memory");
  }
  return sums[0];
}

static double scatter(long work, double* cells, long count) {
  for (long i = 0, cell = 0; i < work; i++, cell = (cell + 1031) & (count - 1)) {
    cells[cell] += 1;
  }
  return cells[0];
}

static double work_factor(char** pattern, int rank, int step, int steps) {
  if (pattern[0] == NULL) {
    return 1;
  }
  if (strcmp(pattern[0], "slow") == 0) {
    return rank == atoi(pattern[1]) ? 1.3 : 1;
  }
  if (strcmp(pattern[0], "long") == 0) {
    return rank == atoi(pattern[1]) && step == steps / 2 ? atof(pattern[2]) : 1;
  }
  uint64_t bits = ((uint64_t)rank << 32) + (uint32_t)step + 1;
  for (int round = 0; round < 3; round++) {
    bits = (bits ^ (bits >> 29)) * 0xbf58476d1ce4e5b9;
  }
  return 1 + ((double)(bits >> 11) / 0x1p53);
}

int main(int argc, char** argv) {
  if (argc < 4) {
    fputs("usage: equal_steps KERNEL WORK STEPS [slow RANK | random | long RANK FACTOR]\n", stderr);
    return 2;
  }
  const char kernel = argv[1][0];
  const long work = atol(argv[2]);
  const int steps = atoi(argv[3]);
  int rank = 0;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  void* data = calloc(kernel == 's' ? work : kernel == 'v' ? lanes : 1, sizeof(double));

  double all = 0;
  double least = 1e9;
  double largest_work = 0;
  double result = rank;
  for (int step = -untimed_steps; step < steps; step++) {
    const double factor = work_factor(argv + 4, rank, step, steps);
    const long own = (long)(factor * (double)work);
    const double start = MPI_Wtime();
    result = kernel == 'c'   ? chain(own, result)
             : kernel == 'v' ? vector(own, data, (float*)data + lanes)
                             : scatter(own, data, work);
    double largest[2] = {factor, result};
    MPI_Allreduce(MPI_IN_PLACE, largest, 2, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    const double taken = MPI_Wtime() - start;
    if (step >= 0) {
      all += taken;
      least = taken < least ? taken : least;
      largest_work += largest[0];
    }
  }
  if (rank == 0) {
    printf("%.6g %.6g %.6g\n", all / steps, least, largest_work / steps);
  }
  free(data);
  return MPI_Finalize();
}
