/* The ways in which a rank or a run can end. The argument picks one. */
#include <mpi.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int rank;
static const char* mode;

static int is(const char* name, int actor) { return strcmp(mode, name) == 0 && rank == actor; }
static void say_goodbye(void) { printf("%d: atexit\n", rank); }
static void say_status(int status, void* text) { printf("%d: %s %d\n", rank, (char*)text, status); }

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  mode = argv[1];
  atexit(say_goodbye);
  on_exit(say_status, "on_exit");
  printf("%d: started\n", rank);
  MPI_Barrier(MPI_COMM_WORLD);

  if (is("abort", 2) || is("abort_beside_spin", 1)) {
    printf("%d: last words", rank);
    MPI_Abort(MPI_COMM_WORLD, 42);
  }
  if (is("abort", 0)) {
    sleep(1);
    printf("0: a second too late\n");
  }
  while (is("abort", 1)) {
    usleep(10);
  }
  for (volatile int spinning = is("abort_beside_spin", 0); spinning;) {
  }
  if (is("unfinalized", 1)) {
    exit(0);
  }
  if (is("deadlock", 2)) {
    MPI_Recv(&rank, 1, MPI_INT, 0, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  }
  if (is("killed", 3)) {
    raise(SIGKILL);
  }
  if (is("exec", 1)) {
    execv("/bin/true", argv);
  }
  MPI_Finalize();

  if (is("exit", 0)) {
    exit(0);
  }
  if (is("exit", 1)) {
    fflush(stdout);
    _exit(0);
  }
  if (is("codes", 3) || is("codes", 2)) {
    exit(rank + 10);
  }
  usleep(1000);
  printf("%d: went on\n", rank);
  return 0;
}
