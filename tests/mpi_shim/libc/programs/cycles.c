// Reads the cycle counter: with COUNTER_ONLY as a library, with IN_LIBRARY through that.
#include <x86intrin.h>

unsigned long long cycles(void);

#ifndef IN_LIBRARY
unsigned long long cycles(void) {
  unsigned core = 0;
#ifdef WITH_CORE
  return __rdtscp(&core);
#else
  return __rdtsc() + core;
#endif
}
#endif

#ifndef COUNTER_ONLY
#include <aio.h>
#include <mpi.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>
#include <wordexp.h>

static void* read_clocks_in_thread(void* ok) {
  struct timespec now;
  *(int*)ok = clock_gettime(CLOCK_MONOTONIC, &now) == 0 && cycles() != 0;
  return NULL;
}

// glibc starts a thread for the first, and a shell for the second.
static int use_hidden_helpers(void) {
  struct aiocb request = {.aio_fildes = fileno(tmpfile()), .aio_buf = "x", .aio_nbytes = 1};
  const struct aiocb* list = &request;
  wordexp_t words;
  return aio_write(&request) | aio_suspend(&list, 1, NULL) | wordexp("$(echo word)", &words, 0);
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  if (argc > 1) {
    return *(volatile int*)0x8000000000000000;  // The kernel reports this fault as it does a trap.
  }
  sigset_t all;
  sigfillset(&all);
  sigprocmask(SIG_BLOCK, &all, NULL);
  const unsigned long long start = cycles();
  sleep(1000);
  const unsigned long long end = cycles();
  sigprocmask(SIG_UNBLOCK, &all, NULL);

  int thread_is_well = 0;
  pthread_t thread;
  pthread_create(&thread, NULL, read_clocks_in_thread, &thread_is_well);
  pthread_join(thread, NULL);
  const int status = system("exit 0") | use_hidden_helpers();
  const unsigned long long until = cycles() + 30000;
  while (cycles() < until) {
  }
  printf("%llu %d %d\n", end - start, thread_is_well, status);
  MPI_Finalize();
}
#endif
