// Each rank prints when, and how, the signals of its own timers reach it.
#define _GNU_SOURCE
#include <errno.h>
#include <mpi.h>
#include <mupi.h>
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

static volatile sig_atomic_t rings;
static sigjmp_buf way_out;
static int rank;

static void count(int signal) { rings += signal != 0; }
static void jump(int signal) { siglongjmp(way_out, signal); }
static void add(union sigval value) { rings += value.sival_int; }
static void say(const char* what, int value) {
  printf("%d %s %d at %.2f\n", rank, what, value, MPI_Wtime());
}

static sigset_t only(int signal) {
  sigset_t set;
  sigemptyset(&set);
  sigaddset(&set, signal);
  return set;
}

static void all_kinds(void) {
  signal(SIGALRM, count);
  alarm(100);
  say("left", (int)alarm(1 + rank));
  say("slept", (int)sleep(10));
  alarm(2 - rank);
  say("pause", pause() == -1 && errno == EINTR);

  rings = 0;
  setitimer(ITIMER_REAL, &(struct itimerval){{0, 250000}, {0, 250000}}, NULL);
  while (rings < 4) {
    mupi_charge(0.001);
  }
  alarm(0);
  say("ticks", rings);

  const sigset_t alarms = only(SIGALRM);
  sigprocmask(rank == 0 ? SIG_BLOCK : SIG_UNBLOCK, &alarms, NULL);
  MPI_Barrier(MPI_COMM_WORLD);
  alarm(1);
  mupi_charge(2);
  say("masked", rings);
  sigprocmask(SIG_UNBLOCK, &alarms, NULL);
  say("unmasked", rings);

  timer_t timer;
  const sigset_t own = only(SIGRTMIN);
  siginfo_t info;
  sigprocmask(SIG_BLOCK, &own, NULL);
  timer_create(
      CLOCK_MONOTONIC,
      &(struct sigevent){.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGRTMIN, .sigev_value = {7}},
      &timer);
  timer_settime(timer, 0, &(struct itimerspec){.it_value = {2, 0}}, NULL);
  say("early", sigtimedwait(&own, &info, &(struct timespec){1, 0}));
  say("value", sigwaitinfo(&own, &info) == SIGRTMIN ? info.si_value.sival_int : -1);
  timer_delete(timer);

  timer_create(CLOCK_PROCESS_CPUTIME_ID,
               &(struct sigevent){
                   .sigev_notify = SIGEV_THREAD, .sigev_notify_function = add, .sigev_value = {10}},
               &timer);
  timer_settime(timer, 0, &(struct itimerspec){.it_value = {1, 0}}, NULL);
  sleep(2);
  say("asleep", rings);
  mupi_charge(1);
  say("awake", rings);

  signal(SIGALRM, jump);
  if (sigsetjmp(way_out, 1) == 0) {
    alarm(1);
    sleep(100);
  }
  say("jumped", 1);
}

// The launcher is sent SIGUSR1 once this has said that it is ready.
static void await_outside_signal(void) {
  signal(SIGUSR1, count);
  MPI_Barrier(MPI_COMM_WORLD);
  if (rank == 0) {
    fclose(fopen("ready", "w"));
  }
  for (int all = 0; !all;) {
    all = rings;
    MPI_Allreduce(MPI_IN_PLACE, &all, 1, MPI_INT, MPI_LAND, MPI_COMM_WORLD);
  }
  printf("%d\n", rings);
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (strcmp(argv[1], "all") == 0) {
    all_kinds();
  } else if (strcmp(argv[1], "outside") == 0) {
    await_outside_signal();
  } else if (strcmp(argv[1], "spin") == 0) {
    signal(SIGALRM, count);
    ualarm(20000, 0);
    while (!rings) {
    }
    say("spun", rings);
  } else {
    alarm(rank == 1 ? 2 : 0);
    mupi_charge(strcmp(argv[1], "late") == 0 ? 3 : 1.5);
    MPI_Barrier(MPI_COMM_WORLD);
    alarm(0);
    say("in time", 1);
  }
  MPI_Finalize();
}
