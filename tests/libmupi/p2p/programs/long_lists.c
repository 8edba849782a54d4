/* long_lists SCENE: calls on more requests and messages than are searched one by one. */
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { COUNT = 300 };

static int values[COUNT];
static MPI_Request requests[COUNT];

/* Message i leaves at a time of its own. */
static void send_scattered(int rounds) {
  for (int turn = 0; turn < rounds * COUNT; ++turn) {
    const int tag = turn * 7 % COUNT;
    usleep(10);
    MPI_Send(&turn, 1, MPI_INT, 0, tag, MPI_COMM_WORLD);
  }
}

static void post(int index) {
  MPI_Irecv(&values[index], 1, MPI_INT, 1, index, MPI_COMM_WORLD, &requests[index]);
}

/* Says whether each message came in its turn. */
static int take(int turn, int by_testing) {
  int index = -1;
  for (int flag = 0; by_testing && !flag;) {
    MPI_Testany(COUNT, requests, &index, &flag, MPI_STATUS_IGNORE);
  }
  if (!by_testing) {
    MPI_Waitany(COUNT, requests, &index, MPI_STATUS_IGNORE);
  }
  return index == turn * 7 % COUNT && values[index] == turn;
}

/* Between the calls, some requests end elsewhere, and others take their handles and places. */
static int drain(const char* scene) {
  const int is_persistent = strcmp(scene, "persistent") == 0;
  int in_turn = 0;
  int index = 0;
  for (index = 0; index < COUNT; ++index) {
    if (is_persistent) {
      MPI_Recv_init(&values[index], 1, MPI_INT, 1, index, MPI_COMM_WORLD, &requests[index]);
      MPI_Start(&requests[index]);
    } else {
      post(index);
    }
  }
  for (int turn = 0; turn < 2 * COUNT; ++turn) {
    index = turn * 7 % COUNT;
    if (turn % 5 == 0) {
      MPI_Wait(&requests[index], MPI_STATUS_IGNORE);
      in_turn += values[index] == turn;
    } else {
      in_turn += take(turn, strcmp(scene, "testing") == 0);
    }
    if (turn < COUNT && is_persistent) {
      MPI_Start(&requests[index]);
    } else if (turn < COUNT) {
      post(index);
    }
    const int later = (turn + 9) * 7 % COUNT;
    if (strcmp(scene, "cancelling") == 0 && turn + 9 < 2 * COUNT) {
      MPI_Cancel(&requests[later]);
      MPI_Wait(&requests[later], MPI_STATUS_IGNORE);
      post(later);
    }
  }
  MPI_Waitany(COUNT, requests, &index, MPI_STATUS_IGNORE);
  return index == MPI_UNDEFINED ? in_turn : -1;
}

/* Each tag has two messages, which must keep their order among those of any tag. */
static int pick_by_tag(int source) {
  int in_turn = 0;
  int value = 0;
  sleep(1);
  for (int turn = COUNT - 1; turn >= 0; --turn) {
    MPI_Recv(&value, 1, MPI_INT, source, turn * 7 % COUNT, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    in_turn += value == turn;
  }
  for (int turn = COUNT; turn < 2 * COUNT; ++turn) {
    MPI_Recv(&value, 1, MPI_INT, source, MPI_ANY_TAG, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    in_turn += value == turn;
  }
  return in_turn;
}

/* A receive of any tag lies among those of one, and takes the first message that passes them. */
static int post_one_for_any_tag(void) {
  int extra = -1;
  MPI_Request any;
  for (int index = COUNT - 1; index >= 0; --index) {
    if (index == 0) {
      MPI_Irecv(&extra, 1, MPI_INT, 1, MPI_ANY_TAG, MPI_COMM_WORLD, &any);
    }
    post(index);
  }
  MPI_Wait(&any, MPI_STATUS_IGNORE);
  MPI_Waitall(COUNT, requests, MPI_STATUSES_IGNORE);
  for (int left = COUNT - 1; left > 0; --left) {
    MPI_Recv(&values[1], 1, MPI_INT, 1, MPI_ANY_TAG, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  }
  return extra == 0 && values[0] == COUNT ? 2 * COUNT : -1;
}

int main(int argc, char** argv) {
  int rank;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank == 1) {
    send_scattered(2);
  } else if (strcmp(argv[1], "any_tag") == 0) {
    printf("%d\n", post_one_for_any_tag());
  } else if (strncmp(argv[1], "tags", strlen("tags")) == 0) {
    printf("%d\n", pick_by_tag(strcmp(argv[1], "tags") == 0 ? 1 : MPI_ANY_SOURCE));
  } else {
    printf("%d\n", drain(argv[1]));
  }
  return MPI_Finalize();
}
