// Rank 1 leaves in the way that is named, and the others go on.
#define _GNU_SOURCE
#include <argp.h>
#include <err.h>
#include <error.h>
#include <mpi.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

static int rank;

static void at_end(void) { printf("%d handler\n", rank); }
static void say(void* text) { printf("%d %s\n", rank, (char*)text); }

static void* linger(void* text) {
  usleep(20000);
  say(text);
  return NULL;
}

static void leave(const char* way) {
  if (strcmp(way, "errx") == 0) {
    errx(3, "no input");
  } else if (strcmp(way, "error") == 0) {
    error(3, 0, "no input");
  } else if (strcmp(way, "argp") == 0) {
    argp_parse(NULL, 2, (char*[]){"app", "--unknown", NULL}, 0, NULL, NULL);
  } else if (strcmp(way, "syscall") == 0) {
    syscall(SYS_exit_group, 3);
  } else if (strcmp(way, "exec") == 0) {
    execl("/no/such/file", "none", NULL);
    execlp("sh", "sh", "-c", "echo $OMPI_COMM_WORLD_RANK replaced; exit 3", NULL);
  } else {
    pthread_t thread;
    pthread_create(&thread, NULL, linger, "thread");
    pthread_cleanup_push(say, "cleanup");
    pthread_exit(NULL);
    pthread_cleanup_pop(0);
  }
}

int main(int argc, char** argv) {
  if (strcmp(argv[1], "again") == 0) {
    execl(argv[0], argv[0], "errx", NULL);
  }
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Finalize();
  atexit(at_end);
  if (rank == 1) {
    leave(argv[1]);
  }
  sleep(1);
  say("went on");
}
