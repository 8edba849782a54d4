/* scenes NAME: small programs whose replays have known times. */
#include <mpi.h>
#include <mupi.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int rank, ranks;
static char bytes[100000];

/* Rank 1 computes for 30 us, and passes 100,000 bytes to rank 0, which then computes for 5 us. */
static void relay(void) {
  if (rank == 1) {
    mupi_charge(30e-6);
    MPI_Send(bytes, sizeof bytes, MPI_BYTE, 0, 0, MPI_COMM_WORLD); /* @send */
    return;
  }
  MPI_Request request;
  MPI_Irecv(bytes, sizeof bytes, MPI_BYTE, 1, 0, MPI_COMM_WORLD, &request);
  mupi_charge(20e-6);
  MPI_Wait(&request, MPI_STATUS_IGNORE); /* @wait */
  mupi_charge(5e-6);
}

static void poll_for_message(void) {
  if (rank == 1) {
    mupi_charge(1e-3);
    MPI_Send(NULL, 0, MPI_BYTE, 0, 0, MPI_COMM_WORLD);
    return;
  }
  MPI_Request request;
  MPI_Irecv(NULL, 0, MPI_BYTE, 1, 0, MPI_COMM_WORLD, &request);
  for (int done = 0; !done;) {
    MPI_Test(&request, &done, MPI_STATUS_IGNORE); /* @test */
    usleep(done ? 0 : 70);
  }
}

/* The answers go to whoever has asked. */
static void serve(void) {
  if (rank != 0) {
    mupi_charge(1e-6 * (ranks - rank));
    MPI_Send(bytes, 1000 * (ranks - rank), MPI_BYTE, 0, 0, MPI_COMM_WORLD);
    MPI_Recv(NULL, 0, MPI_BYTE, 0, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  }
  for (int left = rank == 0 ? ranks - 1 : 0; left > 0; --left) {
    MPI_Status status;
    MPI_Recv(bytes, sizeof bytes, MPI_BYTE, MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &status); /* @any */
    MPI_Send(NULL, 0, MPI_BYTE, status.MPI_SOURCE, 0, MPI_COMM_WORLD);
  }
}

static void steps(void) {
  for (int step = 0; step < atoi(getenv("STEPS")); ++step) {
    mupi_charge(1e-4);
    MPI_Sendrecv_replace(bytes, 800, MPI_BYTE, (rank + 1) % ranks, 0, (rank + ranks - 1) % ranks, 0,
                         MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    MPI_Allreduce(MPI_IN_PLACE, bytes, 1, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
  }
}

static void* meet(void* comm) {
  mupi_charge(rank * 1e-3);
  MPI_Barrier(*(MPI_Comm*)comm);
  return NULL;
}

static void meet_in_threads(void) {
  MPI_Comm comms[2] = {MPI_COMM_WORLD};
  MPI_Comm_dup(MPI_COMM_WORLD, &comms[1]);
  pthread_t thread;
  pthread_create(&thread, NULL, meet, &comms[1]);
  meet(&comms[0]);
  pthread_join(thread, NULL);
}

static void get_stuck(void) {
  MPI_Recv(NULL, 0, MPI_BYTE, 0, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

int main(int argc, char** argv) {
  static const struct {
    const char* name;
    void (*run)(void);
  } scenes[] = {{"relay", relay}, {"poll", poll_for_message},   {"serve", serve},
                {"steps", steps}, {"threads", meet_in_threads}, {"stuck", get_stuck}};
  int provided = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_MULTIPLE, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  for (size_t index = 0; index < sizeof scenes / sizeof *scenes; ++index) {
    if (strcmp(argv[1], scenes[index].name) == 0) {
      scenes[index].run();
    }
  }
  return MPI_Finalize(); /* @finalize */
}
