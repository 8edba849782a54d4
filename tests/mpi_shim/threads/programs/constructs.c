/* OpenMP's constructs, with results that do not depend on the schedule. */
#include <mpi.h>
#include <stdio.h>

#include "openmp.h"

static int rank;
static long in_data;
static int own;
#pragma omp threadprivate(own)

/* The others go on using the rank's memory while one waits in MPI. */
static void share_memory(void) {
  long on_stack = 0;
#pragma omp parallel
  for (int round = 0; round < 10; ++round) {
#pragma omp master
    MPI_Barrier(MPI_COMM_WORLD);
    for (int step = 0; step < 1000; ++step) {
#pragma omp atomic
      in_data += rank + 1;
#pragma omp atomic
      on_stack += rank + 2;
    }
  }
  printf("%d: sums %ld and %ld\n", rank, in_data, on_stack);
}

static void keep_private_values(void) {
  int sum = 0;
  own = 100 * rank;
#pragma omp parallel copyin(own)
  own += omp_get_thread_num();
  MPI_Barrier(MPI_COMM_WORLD);
#pragma omp parallel reduction(+ : sum)
  {
    int total;
#pragma omp single copyprivate(total)
    MPI_Allreduce(&rank, &total, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
    sum += own + total;
  }
  printf("%d: private %d\n", rank, sum);
}

static void keep_order(void) {
  unsigned digits = 0;
  unsigned wave[24] = {1};
#pragma omp parallel
  {
#pragma omp for ordered schedule(dynamic)
    for (int item = 1; item < 9; ++item) {
#pragma omp ordered
      digits = digits * 10 + item;
    }
#pragma omp for ordered(1) schedule(static, 4)
    for (int item = 1; item < 24; ++item) {
#pragma omp ordered depend(sink : item - 1)
      wave[item] = wave[item - 1] * 3 + item;
#pragma omp ordered depend(source)
    }
  }
  printf("%d: order %u %u\n", rank, digits, wave[23]);
}

/* NOLINTNEXTLINE(misc-no-recursion) */
static long fibonacci(int index) {
  long first = 0;
  long second = index;
  if (index > 1) {
#pragma omp task shared(first)
    first = fibonacci(index - 1);
    second = fibonacci(index - 2);
#pragma omp taskwait
  }
  return first + second;
}

static void run_tasks(void) {
  long number = 0;
  long sum = 0;
#pragma omp parallel sections
  {
    number = fibonacci(12 + rank);
#pragma omp section
#pragma omp taskloop reduction(+ : sum) grainsize(7)
    for (int item = 0; item < 100; ++item) {
      sum += item;
    }
  }
  printf("%d: tasks %ld %ld\n", rank, number, sum);
}

static void nest(void) {
  int count = 0;
  omp_set_max_active_levels(2);
  for (int round = 0; round < 3; ++round) {
#pragma omp parallel num_threads(2)
#pragma omp parallel num_threads(3)
#pragma omp critical
    count += omp_get_num_threads();
  }
  printf("%d: nested %d\n", rank, count);
}

int main(int argc, char** argv) {
  int level;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_SERIALIZED, &level);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  printf("%d: level %d\n", rank, level);
  share_memory();
  keep_private_values();
  keep_order();
  run_tasks();
  nest();
  return MPI_Finalize();
}
