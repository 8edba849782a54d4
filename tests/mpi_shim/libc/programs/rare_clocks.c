// Prints what the less usual clocks make of eight seconds of sleep and two of work.
#define _GNU_SOURCE
#include <linux/futex.h>
#include <mpi.h>
#include <mupi.h>
#include <poll.h>
#include <pthread.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/select.h>
#include <sys/syscall.h>
#include <sys/sysinfo.h>
#include <sys/timeb.h>
#include <sys/times.h>
#include <sys/timex.h>
#include <threads.h>
#include <time.h>
#include <unistd.h>

static double of_timeval(struct timeval time) { return time.tv_sec + time.tv_usec / 1e6; }

static double on_clock(clockid_t clock) {
  struct timespec time = {0};
  syscall(SYS_clock_gettime, clock, &time);
  return time.tv_sec + time.tv_nsec / 1e9;
}

static void show(const char* name, double seconds) {
  static double first[16];
  static int calls;
  if (name == NULL) {
    calls = 16;
  } else if (calls < 16) {
    first[calls++] = seconds;
  } else {
    printf("%s %.3f\n", name, seconds - first[calls++ - 16]);
  }
}

static void show_clocks(void) {
  struct timeb old;
  struct timeval day;
  struct timex adjusted = {0};
  struct ntptimeval network;
  struct sysinfo system;
  struct rusage usage;
  struct tms used;
  clockid_t process = -1;
  clockid_t thread = -1;
  ftime(&old);
  syscall(SYS_gettimeofday, &day, NULL);
  adjtimex(&adjusted);
  ntp_gettime(&network);
  sysinfo(&system);
  syscall(SYS_getrusage, RUSAGE_SELF, &usage);
  clock_getcpuclockid(getpid(), &process);
  pthread_getcpuclockid(pthread_self(), &thread);
  show("wall ftime", old.time + old.millitm / 1e3);
  show("wall gettimeofday", of_timeval(day));
  show("wall adjtimex", of_timeval(adjusted.time));
  show("wall ntp_gettime", of_timeval(network.time));
  show("wall uptime", system.uptime);
  show("wall time", syscall(SYS_time, NULL));
  show("wall times", syscall(SYS_times, &used) / (double)sysconf(_SC_CLK_TCK));
  show("wall monotonic", on_clock(CLOCK_MONOTONIC));
  show("wall alarm", on_clock(CLOCK_BOOTTIME_ALARM));
  show("cpu getrusage", of_timeval(usage.ru_utime));
  show("cpu process", on_clock(process));
  show("cpu thread", on_clock(thread));
}

static struct timespec soon(void) {
  struct timespec time;
  clock_gettime(CLOCK_REALTIME, &time);
  time.tv_nsec += 5000000;
  return time;
}

// Waits that run out are spent on the CPU.
static void wait_in_vain_for_ten_milliseconds(void) {
  pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
  pthread_mutex_lock(&mutex);
  struct timespec deadline = soon();
  pthread_mutex_timedlock(&mutex, &deadline);
  int word = 0;
  deadline = soon();
  syscall(SYS_futex, &word, FUTEX_WAIT_BITSET | FUTEX_CLOCK_REALTIME, 0, &deadline, NULL,
          FUTEX_BITSET_MATCH_ANY);
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  show_clocks();
  struct timespec second = {.tv_sec = 1};
  syscall(SYS_nanosleep, &second, NULL);
  syscall(SYS_clock_nanosleep, CLOCK_MONOTONIC, 0, &second, NULL);
  syscall(SYS_poll, NULL, 0, 1000);
  syscall(SYS_ppoll, NULL, 0, &second, NULL, 8);
  syscall(SYS_select, 0, NULL, NULL, NULL, &(struct timeval){.tv_sec = 1});
  ppoll(NULL, 0, &second, NULL);
  pselect(0, NULL, NULL, NULL, &second, NULL);
  thrd_sleep(&second, NULL);
  wait_in_vain_for_ten_milliseconds();
  mupi_charge(1.99);
  show(NULL, 0);
  show_clocks();
  printf("bad pointer %ld\n", syscall(SYS_clock_gettime, CLOCK_MONOTONIC, NULL));
  MPI_Finalize();
}
