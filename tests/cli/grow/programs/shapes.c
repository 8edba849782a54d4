/* shapes NAME: programs that can be grown, and programs that cannot. */
#include <mpi.h>
#include <mupi.h>
#include <stdlib.h>
#include <string.h>

static int rank, ranks;
static double out[1 << 16], in[1 << 16];

static void shift(int n, int to, int from, MPI_Comm comm) {
  MPI_Status status;
  MPI_Sendrecv(out, n, MPI_DOUBLE, to, 0, in, n, MPI_DOUBLE, from, 0, comm, &status); /* @shift */
}

static int next(int distance) { return (rank + ranks + distance) % ranks; }

static void sum(MPI_Comm comm) {
  const int count = 1;
  MPI_Allreduce(out, in, count, MPI_DOUBLE, MPI_SUM, comm); /* @sum */
}

static MPI_Comm make_grid(int axes, int is_periodic) {
  int sizes[4] = {0};
  const int periods[4] = {is_periodic, is_periodic, is_periodic, is_periodic};
  MPI_Dims_create(ranks, axes, sizes);
  MPI_Comm grid;
  MPI_Cart_create(MPI_COMM_WORLD, axes, sizes, periods, 0, &grid);
  return grid;
}

static void exchange_along_axes(MPI_Comm grid, int axes, int distance) {
  for (int axis = 0; axis < axes; ++axis) {
    int from, to;
    MPI_Cart_shift(grid, axis, distance, &from, &to);
    shift(1000 * (axis + 1), to, from, grid);
    shift(10, from, to, grid);
  }
}

static void ring(void) {
  mupi_charge(rank == 0 ? 1e-4 : 1e-5);
  shift(100, next(1), next(-1), MPI_COMM_WORLD);
  MPI_Gather(out, 2, MPI_DOUBLE, in, 2, MPI_DOUBLE, ranks - 1, MPI_COMM_WORLD);
}

static void odd_and_even(void) {
  for (int turn = 0; turn < 2; ++turn) {
    if (turn == rank % 2) {
      MPI_Ssend(out, 100, MPI_DOUBLE, next(1), 0, MPI_COMM_WORLD);
    } else {
      MPI_Recv(in, 100, MPI_DOUBLE, next(-1), 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    }
  }
}

static void wide_halo(void) { exchange_along_axes(make_grid(2, 0), 2, 2); }
static void four_axes(void) { exchange_along_axes(make_grid(4, 1), 4, 1); }

static void rows_and_columns(void) {
  MPI_Comm grid = make_grid(2, 1), row, column, node;
  MPI_Cart_sub(grid, (int[]){0, 1}, &row);
  int place, length;
  MPI_Comm_rank(row, &place);
  MPI_Comm_size(row, &length);
  MPI_Comm_split(MPI_COMM_WORLD, place, rank, &column);
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  MPI_Bcast(out, 500, MPI_DOUBLE, 0, column);
  shift(300, (place + 1) % length, (place + length - 1) % length, row);
  MPI_Alltoall(out, 3, MPI_DOUBLE, in, 3, MPI_DOUBLE, row);
  MPI_Neighbor_alltoall(out, 40, MPI_DOUBLE, in, 40, MPI_DOUBLE, grid);
  sum(node);
}

static void windows(void) {
  MPI_Win window;
  MPI_Win_create(in, sizeof in, sizeof *in, MPI_INFO_NULL, MPI_COMM_WORLD, &window);
  MPI_Group world, origin, target;
  MPI_Comm_group(MPI_COMM_WORLD, &world);
  MPI_Group_incl(world, 1, (int[]){next(-1)}, &origin);
  MPI_Group_incl(world, 1, (int[]){next(1)}, &target);
  MPI_Win_post(origin, 0, window);
  MPI_Win_start(target, 0, window);
  MPI_Put(out, 2000, MPI_DOUBLE, next(1), 0, 2000, MPI_DOUBLE, window);
  MPI_Win_complete(window);
  MPI_Win_wait(window);
  MPI_Win_free(&window);
}

/* Each step passes data all the way round, and the steps are as many as the bits of a rank. */
static void growing_loops(void) {
  for (int reach = 1; reach < ranks; reach *= 2) {
    for (int pass = 1; pass < ranks; ++pass) {
      shift(10, next(1), next(-1), MPI_COMM_WORLD);
    }
    sum(MPI_COMM_WORLD);
  }
}

static void fixed_problem(void) {
  MPI_Datatype face;
  MPI_Type_vector(15360 / ranks, 1, 2, MPI_DOUBLE, &face);
  MPI_Type_commit(&face);
  mupi_charge(0.01 / ranks);
  MPI_Sendrecv(out, 1, face, next(1), 0, in, 1, face, next(-1), 0, MPI_COMM_WORLD,
               MPI_STATUS_IGNORE);
  MPI_Bcast(out, 4 * ranks, MPI_DOUBLE, 0, MPI_COMM_WORLD);
}

static void manager(void) {
  for (int left = rank == 0 ? ranks - 1 : 0; left > 0; --left) {
    MPI_Status status;
    MPI_Recv(in, 1, MPI_DOUBLE, MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &status); /* @collect */
  }
  if (rank != 0) {
    MPI_Send(out, 1, MPI_DOUBLE, 0, 0, MPI_COMM_WORLD);
  }
}

static void random_graph(void) {
  int order[1024], place = 0;
  srand(1);
  for (int index = 0; index < ranks; ++index) {
    const int other = rand() % (index + 1);
    order[index] = order[other];
    order[other] = index;
  }
  while (order[place] != rank) {
    ++place;
  }
  shift(1, order[(place + 1) % ranks], order[(place + ranks - 1) % ranks], MPI_COMM_WORLD);
}

static void erratic_iterations(void) {
  for (int left = ranks < 20 ? 17 : ranks < 50 ? 90 : 95; left > 0; --left) {
    sum(MPI_COMM_WORLD);
  }
}

static void one_odd_rank(void) {
  if (rank == 5) {
    sum(MPI_COMM_SELF);
  }
}

int main(int argc, char** argv) {
#define SHAPE(name) {#name, name}
  static const struct {
    const char* name;
    void (*run)(void);
  } shapes[] = {SHAPE(ring),          SHAPE(odd_and_even),       SHAPE(wide_halo),
                SHAPE(four_axes),     SHAPE(rows_and_columns),   SHAPE(windows),
                SHAPE(growing_loops), SHAPE(fixed_problem),      SHAPE(manager),
                SHAPE(random_graph),  SHAPE(erratic_iterations), SHAPE(one_odd_rank)};
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  for (size_t index = 0; index < sizeof shapes / sizeof *shapes; ++index) {
    if (strcmp(argv[1], shapes[index].name) == 0) {
      shapes[index].run();
    }
  }
  return MPI_Finalize();
}
