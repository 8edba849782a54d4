/* For --repeat. Each run adds a line to the file "runs", and so learns its own number.
   Usage: repeated MODE [RUN], where the run with that number behaves differently. */
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void work(long turns) {
  for (volatile long turn = 0; turn < turns; ++turn) {
  }
}

/* The line holds the length and a hash of the input, if that is to be read. */
static int count_run(int reads_input) {
  unsigned long length = 0;
  unsigned hash = 0;
  for (int letter = 0; reads_input && (letter = getchar()) != EOF; ++length) {
    hash = hash * 31 + (unsigned)letter;
  }
  FILE* file = fopen("runs", "a+");
  fprintf(file, "%lu %u\n", length, hash);
  fseek(file, 0, SEEK_SET);
  int lines = 0;
  for (int letter = 0; (letter = fgetc(file)) != EOF;) {
    lines += letter == '\n';
  }
  fclose(file);
  return lines;
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  int rank = 0;
  int run = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  const char* mode = argv[1];
  if (rank == 0) {
    run = count_run(strcmp(mode, "read") == 0);
  }
  if (rank == 0 && getenv("SILENT") == NULL) {
    printf("run %d\n", run);
    fprintf(stderr, "errors of run %d\n", run);
  }
  MPI_Bcast(&run, 1, MPI_INT, 0, MPI_COMM_WORLD);
  const int is_odd_one = argc > 2 && run == atoi(argv[2]);

  if (strcmp(mode, "work") == 0) {
    int found = 0;
    for (int poll = 0; poll < 10 * run; ++poll) {
      MPI_Iprobe(0, 0, MPI_COMM_WORLD, &found, MPI_STATUS_IGNORE);
    }
    work(is_odd_one ? 40000000 : 400000);
  } else if (strcmp(mode, "detour") == 0) {
    if (is_odd_one) {
      MPI_Bcast(&run, 1, MPI_INT, 0, MPI_COMM_WORLD);
    }
    work(20000000);
  } else if (strcmp(mode, "message") == 0) {
    /* Odd runs have the receiver wait on the host, and even ones the sender. */
    int word = 0;
    work(rank == run % 2 ? 20000000 : 0);
    if (rank == 0) {
      MPI_Recv(&word, 1, MPI_INT, 1, MPI_ANY_TAG, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    } else {
      MPI_Send(&word, 1, MPI_INT, 0, is_odd_one, MPI_COMM_WORLD);
    }
  } else if (strcmp(mode, "hang") == 0 && is_odd_one && rank == 0) {
    fclose(fopen("hanging", "w"));
    for (;;) {
      work(1000);
    }
  }
  MPI_Finalize();
  return strcmp(mode, "fail") == 0 && is_odd_one ? 7 : 0;
}
