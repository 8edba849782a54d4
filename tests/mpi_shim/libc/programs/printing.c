/* The ways in which ranks print, read and redirect. The first argument picks one. */
#include <fcntl.h>
#include <mpi.h>
#include <mupi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/uio.h>
#include <unistd.h>
#include <wchar.h>

static int rank;
static int size;

static void meet(void) { MPI_Barrier(MPI_COMM_WORLD); }
static void put(int descriptor, const char* text) {
  if (write(descriptor, text, strlen(text)) < 0) {
    dprintf(2, "%d: cannot write\n", rank);
  }
}

/* One line in many pieces, which the highest rank finishes first. */
static void pieces(void) {
  static char buffer[4096];
  setvbuf(stdout, buffer, _IOFBF, sizeof(buffer));
  printf("%d:", rank);
  meet();
  putchar('a');
  put(1, "b");
  meet();
  struct iovec two[] = {{"c", 1}, {"d", 1}};
  if (writev(1, two, 2) == 2) {
    dprintf(1, "e");
  }
  wprintf(L"%ls", L"f");
  FILE* named = fopen("/dev/stdout", "w");
  fputs("g", named);
  fclose(named);
  mupi_charge(size - rank);
  puts("h");
}

static void redirect(void) {
  const int saved = dup(1);
  if (rank == 0) {
    fclose(stdout);
  } else if (rank == 1 && freopen("reopened", "w", stdout) == NULL) {
    return;
  } else if (rank == 2) {
    dup2(open("duplicated", O_WRONLY | O_CREAT | O_TRUNC, 0666), 1);
  } else if (rank == 3) {
    close(1);
    open("lowest", O_WRONLY | O_CREAT | O_TRUNC, 0666);
  } else if (rank == 4) {
    dup2(2, 1);
  } else if (rank == 5) {
    stdout = fopen("assigned", "w");
  }
  meet();
  if (rank != 0) {
    printf("%d: printed\n", rank);
    fflush(stdout);
  }
  meet();
  put(1, rank == 2 ? "2: written\n" : "");
  dup2(saved, 1);
  dprintf(1, "%d: restored\n", rank);
}

static void read_input(void) {
  int first = -1;
  int second = -1;
  if (rank == 0) {
    printf("number? ");
    first = scanf("%d", &first) == 1 ? first : -1;
  }
  meet();
  usleep(size - rank);
  const int count = scanf("%d", &second);
  printf("%d: %d then %d, count %d\n", rank, first, second, count);
}

/* All at one instant, so that no line but rank 0's can go out before the last is printed. */
static void flood(int lines) {
  for (int line = 0; line < lines; ++line) {
    printf("%d %d %0200d\n", rank, line, 0);
  }
}

/* The test makes the file when it has seen the line. */
static void await_reader(void) {
  if (rank == 0) {
    meet();
    puts("before the long computation");
    while (access("seen", F_OK) != 0) {
    }
  } else {
    meet();
  }
}

static void hold_file(void) {
  char name[32];
  snprintf(name, sizeof(name), "file%d", rank);
  FILE* file = fopen(name, "w");
  char buffer[512];
  setvbuf(file, buffer, _IOFBF, sizeof(buffer));
  fprintf(file, "%d", rank);
  meet();
  fflush(NULL);
  fclose(file);
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  if (strcmp(argv[1], "pieces") == 0) {
    pieces();
  } else if (strcmp(argv[1], "redirect") == 0) {
    redirect();
  } else if (strcmp(argv[1], "input") == 0) {
    read_input();
  } else if (strcmp(argv[1], "flood") == 0) {
    flood(atoi(argv[2]));
  } else if (strcmp(argv[1], "prompt") == 0) {
    await_reader();
  } else if (strcmp(argv[1], "files") == 0) {
    hold_file();
  } else if (strcmp(argv[1], "devices") == 0) {
    FILE* device = fopen("/dev/null", "w");
    meet();
    fclose(device);
  } else {
    printf("out %d\n", rank);
    fprintf(stderr, "error %d\n", rank);
  }
  MPI_Finalize();
  return 0;
}
