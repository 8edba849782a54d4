/* callers SCENE: MPI calls from several threads of a rank at once. */
#include <mpi.h>
#include <mupi.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { THREADS = 3, ROUNDS = 40, LARGE = 20000 };

static int rank;
static int size;

static unsigned next_random(unsigned* state) {
  *state = *state * 1103515245U + 12345U;
  return *state >> 16;
}

static int exchange(MPI_Comm comm, int kind, int value) {
  static _Thread_local int out[LARGE];
  static _Thread_local int in[LARGE];
  const int to = (rank + 1) % size;
  const int count = kind == 0 ? LARGE : 1;
  MPI_Request request;
  int flag = 0;
  out[0] = value;
  MPI_Isend(out, count, MPI_INT, to, 0, comm, &request);
  while (kind == 1 && !flag) {
    MPI_Iprobe(MPI_ANY_SOURCE, 0, comm, &flag, MPI_STATUS_IGNORE);
  }
  MPI_Recv(in, count, MPI_INT, kind == 2 ? MPI_ANY_SOURCE : (rank + size - 1) % size, 0, comm,
           MPI_STATUS_IGNORE);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  return in[0];
}

struct Caller {
  pthread_t thread;
  int index;
  MPI_Comm comm;
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static unsigned order;

/* Each thread has a communicator of its own, and all note when their calls end. */
static void* call_at_random(void* argument) {
  const struct Caller* self = argument;
  unsigned calls = self->index + 1;
  unsigned pauses = calls + 100 * rank;
  int value = rank + self->index;
  int is_main;
  for (int round = 0; round < ROUNDS; ++round) {
    const int kind = (int)(next_random(&calls) % 8);
    MPI_Comm copy;
    mupi_charge(1e-6 * (next_random(&pauses) % 4));
    if (kind < 4) {
      value = exchange(self->comm, kind, value) + 1;
    } else if (kind == 4) {
      MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_INT, MPI_BXOR, self->comm);
    } else if (kind == 5) {
      MPI_Bcast(&value, 1, MPI_INT, round % size, self->comm);
    } else if (kind == 6) {
      MPI_Reduce(rank == 0 ? MPI_IN_PLACE : &value, &value, 1, MPI_INT, MPI_MAX, 0, self->comm);
    } else {
      MPI_Comm_dup(self->comm, &copy);
      MPI_Barrier(copy);
      MPI_Comm_free(&copy);
    }
    value += rank;
    pthread_mutex_lock(&lock);
    order = order * 31 + self->index;
    pthread_mutex_unlock(&lock);
  }
  MPI_Is_thread_main(&is_main);
  printf("%d.%d: value %d, main %d\n", rank, self->index, value, is_main);
  return NULL;
}

static void all_at_once(void) {
  struct Caller callers[THREADS];
  for (int index = 0; index < THREADS; ++index) {
    callers[index].index = index;
    MPI_Comm_dup(MPI_COMM_WORLD, &callers[index].comm);
  }
  for (int index = 1; index < THREADS; ++index) {
    pthread_create(&callers[index].thread, NULL, call_at_random, &callers[index]);
  }
  call_at_random(&callers[0]);
  for (int index = 1; index < THREADS; ++index) {
    pthread_join(callers[index].thread, NULL);
  }
  printf("order of %d: %u\n", rank, order);
}

static void* receive_late(void* unused) {
  int value;
  MPI_Recv(&value, 1, MPI_INT, rank ^ 1, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  printf("received at %.0f us\n", MPI_Wtime() * 1e6);
  return unused;
}

static void overlap(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, receive_late, NULL);
  mupi_charge(1e-3);
  MPI_Send(&rank, 1, MPI_INT, rank ^ 1, 0, MPI_COMM_WORLD);
  mupi_charge(1e-3);
  printf("worked until %.0f us\n", MPI_Wtime() * 1e6);
  pthread_join(thread, NULL);
}

static void* tick(void* unused) {
  for (;;) {
    usleep(300);
  }
  return unused;
}

int main(int argc, char** argv) {
  int level;
  pthread_t ticker;
  if (strcmp(argv[1], "ticking") == 0) {
    pthread_create(&ticker, NULL, tick, NULL);
  }
  MPI_Init_thread(&argc, &argv, MPI_THREAD_MULTIPLE, &level);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  if (strcmp(argv[1], "overlap") == 0) {
    overlap();
  } else {
    printf("%d: level %d\n", rank, level);
    all_at_once();
  }
  return MPI_Finalize();
}
