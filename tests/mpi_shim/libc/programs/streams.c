// Scenes with files and redirected output. The first argument picks one.
#define _GNU_SOURCE
#include <fcntl.h>
#include <mpi.h>
#include <stdio.h>
#include <stdio_ext.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

extern FILE* _IO_list_all;

static int rank;

static const char* name_of(const char* stem) {
  static char name[64];
  snprintf(name, sizeof name, "%s.%d", stem, rank);
  return name;
}

static long size_of(const char* stem) {
  struct stat facts;
  return stat(name_of(stem), &facts) == 0 ? facts.st_size : -1;
}

static ssize_t count_bytes(void* count, const char* bytes, size_t size) {
  (void)bytes;
  *(long*)count += (long)size;
  return (ssize_t)size;
}

// Each rank but the last flushes everything in its own way, which must leave the last one's alone.
static void flush_all(void) {
  static long counted;
  static char memory[8];
  FILE* streams[] = {
      fopen(name_of("plain"), "w"),
      freopen(name_of("reopened"), "w", fopen("/dev/null", "w")),
      fopencookie(&counted, "w", (cookie_io_functions_t){.write = count_bytes}),
      fmemopen(memory, sizeof memory, "w"),
  };
  setlinebuf(streams[0]);
  for (int index = 0; index < 4; ++index) {
    fputs("abc", streams[index]);
  }
  MPI_Barrier(MPI_COMM_WORLD);
  if (rank == 0) {
    fflush(NULL);
  } else if (rank == 1) {
    fflush_unlocked(NULL);
  } else if (rank == 2) {
    _flushlbf();
  }
  MPI_Barrier(MPI_COMM_WORLD);
  printf("%d: %ld %ld %ld %zu\n", rank, size_of("plain"), size_of("reopened"), counted,
         strlen(memory));
  fputs("def", streams[0]);
}

// fflush(NULL) and fclose() walk this list.
static void count_listed(void) {
  FILE* own = freopen("/dev/null", "w", fopen("/dev/null", "w"));
  MPI_Barrier(MPI_COMM_WORLD);
  int listed = 0;
  for (FILE* each = _IO_list_all; each != NULL; each = each->_chain) {
    ++listed;
  }
  if (rank == 0) {
    printf("%d\n", listed);
  }
  fclose(own);
}

static void redirect_and_end(const char* ending) {
  if (rank % 2 == 0) {
    freopen(name_of("out"), "w", stdout);
  } else {
    dup2(open(name_of("out"), O_WRONLY | O_CREAT, 0600), STDOUT_FILENO);
  }
  fputs("kept", fopen(name_of("file"), "w"));
  printf("first ");
  MPI_Barrier(MPI_COMM_WORLD);
  write(STDOUT_FILENO, "second ", 7);
  putchar('3');
  if (fork() == 0) {
    printf(" child");
    fflush(stdout);
    _exit(0);
  }
  wait(NULL);
  printf(" la");
  MPI_Barrier(MPI_COMM_WORLD);
  printf("st");
  if (rank == 0 && strcmp(ending, "crash") == 0) {
    abort();
  }
  if (strcmp(ending, "exit") != 0) {
    if (rank == 0 && strcmp(ending, "abort") == 0) {
      MPI_Abort(MPI_COMM_WORLD, 3);
    }
    MPI_Recv(NULL, 0, MPI_INT, 0, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  }
}

static void fill_the_disk(void) {
  freopen("/dev/full", "w", stdout);
  int failed = printf("text") < 0;
  MPI_Barrier(MPI_COMM_WORLD);
  failed = failed || fflush(stdout) != 0;
  fprintf(stderr, "%s\n", failed ? "failed" : "written");
}

// Each print is shorter than the buffer, and the last one longer.
static void print_much(void) {
  freopen(name_of("out"), "w", stdout);
  for (int line = 0; line < 3000; ++line) {
    printf("%d\n", line);
  }
  printf("%ld%9000s", ftell(stdout), "");
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (strcmp(argv[1], "flush") == 0) {
    flush_all();
  } else if (strcmp(argv[1], "list") == 0) {
    count_listed();
  } else if (strcmp(argv[1], "full") == 0) {
    fill_the_disk();
  } else if (strcmp(argv[1], "much") == 0) {
    print_much();
  } else {
    redirect_and_end(argv[1]);
  }
  MPI_Finalize();
}
