// Meets each cost of a machine in turn. Rank 0 prints when the first and the last rank ended each
// step, in picoseconds. The stored reports hold its line numbers, so it must stay as it is.
#include <mpi.h>
#include <mupi.h>
#include <stdio.h>

enum { most_steps = 16, most_ranks = 64, most_bytes = 100000 };

static const char* names[most_steps];
static double ends[most_steps];
static int steps;
static char out[most_bytes];
static char in[most_bytes];

static void end_step(const char* name) {
  names[steps] = name;
  ends[steps++] = 1e12 * MPI_Wtime();
}

static void shift(const char* name, int bytes, int distance) {
  int rank;
  int ranks;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  MPI_Sendrecv(out, bytes, MPI_BYTE, (rank + distance) % ranks, 0, in, bytes, MPI_BYTE,
               (rank + ranks - distance) % ranks, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  end_step(name);
}

static void use_file(int rank) {
  MPI_File file;
  MPI_File_open(MPI_COMM_WORLD, "tour.data",
                MPI_MODE_CREATE | MPI_MODE_RDWR | MPI_MODE_DELETE_ON_CLOSE, MPI_INFO_NULL, &file);
  MPI_File_write_at(file, 1000 * rank, out, 1000, MPI_BYTE, MPI_STATUS_IGNORE);
  end_step("write");
  MPI_File_read_at(file, 1000 * rank, in, 1000, MPI_BYTE, MPI_STATUS_IGNORE);
  end_step("read");
  MPI_File_close(&file);
}

int main(int argc, char** argv) {
  static double all[most_ranks][most_steps];
  int rank;
  int ranks;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  mupi_charge(1e-6 * rank);
  end_step("compute");
  shift("small", 100, 1);  // Release 0.1.0 profiled tinier messages wrongly, as waiting.
  shift("middle", 3000, 1);
  shift("large", most_bytes, 1);
  shift("far", most_bytes, ranks / 2);
  MPI_Barrier(MPI_COMM_WORLD);
  end_step("barrier");
  MPI_Bcast(out, 500, MPI_BYTE, 0, MPI_COMM_WORLD);
  end_step("bcast");
  MPI_Allreduce(out, in, 16, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
  end_step("allreduce");
  use_file(rank);
  MPI_Gather(ends, most_steps, MPI_DOUBLE, all, most_steps, MPI_DOUBLE, 0, MPI_COMM_WORLD);
  for (int step = 0; rank == 0 && step < steps; ++step) {
    double first = all[0][step];
    double last = first;
    for (int other = 1; other < ranks; ++other) {
      first = all[other][step] < first ? all[other][step] : first;
      last = all[other][step] > last ? all[other][step] : last;
    }
    printf("%s %.0f %.0f\n", names[step], first, last);
  }
  MPI_Finalize();
  return 0;
}
