/* regions SCENE: OpenMP with charged work. Rank 0 prints the scene's time in milliseconds. */
#define _GNU_SOURCE
#include <mpi.h>
#include <mupi.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "openmp.h"

static void work(double milliseconds) { mupi_charge(milliseconds / 1e3); }

/* Four steps of 10 ms alone, and 128 ms that can be shared. */
static void amdahl(void) {
  for (int step = 0; step < 4; ++step) {
    int one = 1;
    int owners[128];
    work(10);
#pragma omp parallel for schedule(runtime)
    for (int item = 0; item < 128; ++item) {
      work(1);
      owners[item] = omp_get_thread_num();
    }
    MPI_Allreduce(MPI_IN_PLACE, &one, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
    printf("owners %d %d %d\n", owners[1], owners[64], owners[127]);
  }
}

/* The first item takes as long as twelve of the others. */
static void uneven(void) {
#pragma omp parallel for schedule(runtime)
  for (int item = 0; item < 40; ++item) {
    work(item == 0 ? 12 : 1);
  }
}

static void tasks(void) {
#pragma omp parallel
#pragma omp single
  for (int item = 0; item < 37; ++item) {
#pragma omp task
    work(item == 0 ? 12 : 1);
  }
}

static void chained_tasks(void) {
  static int token;
#pragma omp parallel
#pragma omp single
  for (int item = 0; item < 5; ++item) {
#pragma omp task depend(inout : token)
    work(1 + token);
  }
}

static void critical(void) {
#pragma omp parallel
  {
    work(2);
#pragma omp critical
    work(3);
  }
}

static void locked(void) {
  omp_lock_t lock;
  omp_init_lock(&lock);
#pragma omp parallel
  {
    omp_set_lock(&lock);
    work(3);
    omp_unset_lock(&lock);
  }
}

/* Another thread is the slowest on each side of the barrier. */
static void phases(void) {
#pragma omp parallel
  {
    work(omp_get_thread_num() == 1 ? 5 : 1);
#pragma omp barrier
    work(omp_get_thread_num() == 2 ? 7 : 1);
  }
}

static void crowded(void) {
#pragma omp parallel num_threads(6)
  work(10);
}

static void empty_regions(void) {
  for (int round = 0; round < 1000; ++round) {
#pragma omp parallel
    work(0);
  }
}

static void cores(void) {
  cpu_set_t set;
  char node[MPI_MAX_PROCESSOR_NAME];
  int length;
  sched_getaffinity(0, sizeof(set), &set);
  MPI_Get_processor_name(node, &length);
  printf("%s: %d threads, %d %ld %d cores\n", node, omp_get_max_threads(), omp_get_num_procs(),
         sysconf(_SC_NPROCESSORS_ONLN), CPU_COUNT(&set));
}

static void kernel_threads(void) {
  char line[256];
  crowded();
  phases();
  FILE* status = fopen("/proc/self/status", "r");
  while (status != NULL && fgets(line, sizeof(line), status) != NULL) {
    if (strncmp(line, "Threads:", strlen("Threads:")) == 0) {
      fputs(line, stdout);
    }
  }
}

static const struct {
  const char* name;
  void (*play)(void);
} scenes[] = {{"amdahl", amdahl},
              {"uneven", uneven},
              {"tasks", tasks},
              {"chained", chained_tasks},
              {"critical", critical},
              {"locked", locked},
              {"phases", phases},
              {"crowded", crowded},
              {"empty", empty_regions},
              {"cores", cores},
              {"kernel_threads", kernel_threads}};

int main(int argc, char** argv) {
  int level;
  int rank;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &level);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  const double start = MPI_Wtime();
  for (size_t each = 0; each < sizeof(scenes) / sizeof(scenes[0]); ++each) {
    if (strcmp(argv[1], scenes[each].name) == 0) {
      scenes[each].play();
    }
  }
  if (rank == 0) {
    printf("time %.6f\n", (MPI_Wtime() - start) * 1e3);
  }
  return MPI_Finalize();
}
