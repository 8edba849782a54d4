// Ranks of one node wait for each other by loads from a shared window.
//   spinning WAIT ring ROUNDS           a token goes round
//   spinning WAIT DELAY WRITER BYTES    one rank sets a flag after 5 ms, and goes on for 5 more
//   spinning WAIT count STEPS           nobody waits, and all compute on the window
//   spinning WAIT poll                  all wait in the kernel
//   spinning WAIT thread                each waits for a thread of its own
//   spinning WAIT reduce                all add up their ranks with a slow operation
#include <mpi.h>
#include <mupi.h>
#include <poll.h>
#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <x86intrin.h>

static MPI_Win window;
static int rank;
static int size;

static void wait_for(const char* how, volatile long* word, long value) {
  if (strcmp(how, "bare") == 0) {
    while (*word != value) {
    }
  } else if (strcmp(how, "pause") == 0) {
    for (volatile long rounds = 0; *word != value; ++rounds) {
      _mm_pause();
    }
  } else if (strcmp(how, "yield") == 0) {
    while (*word != value) {
      sched_yield();
    }
  } else {
    while (*word != value) {
      MPI_Win_sync(window);
    }
  }
}

static void count_up(volatile long* word, long steps) {
  for (long step = 0; step < steps; ++step) {
    *word = *word * 3 + step;
  }
}

static void delay(const char* how) {
  volatile long own = 0;
  if (strcmp(how, "sleep") == 0) {
    usleep(5000);
  } else if (strcmp(how, "charge") == 0) {
    mupi_charge(5e-3);
  } else {
    count_up(&own, 5000000);
  }
}

static void* set_soon(void* word) {
  usleep(10000);
  *(volatile long*)word = 1;
  return NULL;
}

static void add_slowly(void* in, void* inout, int* count, MPI_Datatype* type) {
  (void)count, (void)type;
  delay("compute");
  *(double*)inout += *(double*)in;
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  MPI_Aint bytes = argc > 4 ? atol(argv[4]) : 1024;
  int unit = 0;
  long* memory = NULL;
  MPI_Win_allocate_shared(rank == 0 ? bytes : 0, 1, MPI_INFO_NULL, MPI_COMM_WORLD, &memory,
                          &window);
  MPI_Win_shared_query(window, 0, &bytes, &unit, &memory);
  volatile long* flag = &memory[bytes / sizeof(long) - 1];
  MPI_Win_lock_all(MPI_MODE_NOCHECK, window);
  MPI_Barrier(MPI_COMM_WORLD);

  double end = 0;
  const double start = MPI_Wtime();
  if (strcmp(argv[2], "ring") == 0) {
    for (long turn = rank; turn < atol(argv[3]) * size; turn += size) {
      wait_for(argv[1], flag, turn);
      *flag = turn + 1;
    }
    end = MPI_Wtime() - start;
  } else if (strcmp(argv[2], "count") == 0) {
    count_up(&memory[rank * 16], atol(argv[3]));
    end = MPI_Wtime();
  } else if (strcmp(argv[2], "poll") == 0) {
    int ends[2];
    end = pipe(ends) + poll(&(struct pollfd){.fd = ends[0], .events = POLLIN}, 1, 20);
  } else if (strcmp(argv[2], "thread") == 0) {
    long word = 0;
    pthread_t thread;
    pthread_create(&thread, NULL, set_soon, &word);
    wait_for(argv[1], &word, 1);
    pthread_join(thread, NULL);
    end = MPI_Wtime() - start;
  } else if (strcmp(argv[2], "reduce") == 0) {
    MPI_Op sum;
    MPI_Op_create(add_slowly, 1, &sum);
    MPI_Allreduce(&(double){rank}, &end, 1, MPI_DOUBLE, sum, MPI_COMM_WORLD);
  } else if (rank == atoi(argv[3])) {
    delay(argv[2]);
    *flag = 1;
    end = MPI_Wtime();
    delay(argv[2]);
  } else {
    wait_for(argv[1], flag, 1);
    end = MPI_Wtime();
  }
  printf("%d %.9f\n", rank, end);
  MPI_Win_unlock_all(window);
  MPI_Win_free(&window);
  MPI_Finalize();
}
