/* Each rank starts processes in every way, from a directory and an environment of its own. */
#define _GNU_SOURCE
#include <mpi.h>
#include <pthread.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static int forks;
static void count_fork(void) { ++forks; }

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  int rank;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  char text[64];
  snprintf(text, sizeof(text), "%d", rank);
  setenv("MINE", text, 1);
  pthread_atfork(count_fork, NULL, NULL);
  FILE* log = fopen(text, "w");
  MPI_Barrier(MPI_COMM_WORLD);

  int status = system("echo $MINE: system, preloading ${LD_PRELOAD:-nothing}; exit 3");
  printf("%d: status %d\n", rank, WEXITSTATUS(status));

  FILE* pipe = popen("echo $MINE$MINE", "r");
  MPI_Barrier(MPI_COMM_WORLD);
  printf("%d: popen %s", rank, fgets(text, sizeof(text), pipe));
  pclose(pipe);

  fflush(stdout);
  if (fork() == 0) {
    printf("%d: forked after %d\n", rank, forks);
    exit(rank + 20);
  }
  fputs("once", log); /* The children of later ranks must not flush it. */
  MPI_Barrier(MPI_COMM_WORLD);
  wait(&status);
  printf("%d: child gave %d\n", rank, WEXITSTATUS(status));

  pid_t child;
  char* words[] = {"printenv", "MINE", NULL};
  posix_spawnp(&child, words[0], NULL, NULL, words, environ);
  waitpid(child, &status, 0);
#if __GLIBC_PREREQ(2, 39)
  int descriptor;
  siginfo_t ended;
  char* line[] = {"sh", "-c", "echo $MINE: by descriptor, preloading ${LD_PRELOAD:-nothing}", NULL};
  if (pidfd_spawnp(&descriptor, line[0], NULL, NULL, line, environ) == 0) {
    waitid(P_PIDFD, descriptor, &ended, WEXITED);
  }
#endif
  MPI_Finalize();
  return 0;
}
