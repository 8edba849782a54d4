/* Partitioned communication, round a ring. */
#include "cases.h"

#if OMPI_MAJOR_VERSION >= 5
enum { rounds = 3, most = 48000 };

static int value_at(int sender, int round, int index) {
  return (sender * 1000000) + (round * 100000) + index;
}

static void await_partition(MPI_Request request, int partition) {
  for (int flag = 0; !flag;) {
    MPI_Parrived(request, partition, &flag);
  }
}

/* The buffers are on the stack, which is parked while the partitions come. */
static void exchange(int total, int sent_parts, int received_parts, int polls) {
  int out[most] = {0};
  int in[most];
  MPI_Request requests[2];
  MPI_Psend_init(out, sent_parts, total / sent_parts, MPI_INT, right, 7, WORLD, MPI_INFO_NULL,
                 &requests[0]);
  MPI_Precv_init(in, received_parts, total / received_parts, MPI_INT, left, 7, WORLD, MPI_INFO_NULL,
                 &requests[1]);
  for (int round = 0; round < rounds; ++round) {
    memset(out, 0, sizeof out);
    MPI_Startall(2, requests);
    for (int part = sent_parts - 1; part >= 0; --part) {
      for (int at = part * (total / sent_parts); at < (part + 1) * (total / sent_parts); ++at) {
        out[at] = value_at(rank, round, at);
      }
      MPI_Pready(part, requests[0]);
    }
    const int each = total / received_parts;
    for (int part = 0; part < received_parts && polls && round == 1; ++part) {
      await_partition(requests[1], part);
      for (int at = part * each; at < (part + 1) * each; ++at) {
        CHECK(in[at] == value_at(left, round, at));
      }
    }
    MPI_Waitall(2, requests, MPI_STATUSES_IGNORE);
    for (int at = 0; at < total; ++at) {
      CHECK(in[at] == value_at(left, round, at));
    }
  }
  MPI_Request_free(&requests[0]);
  MPI_Request_free(&requests[1]);
}

static void small_partitions(void) { exchange(12, 4, 4, 1); }
static void large_partitions(void) { exchange(most, 2, 2, 1); }
/* Open MPI 5.0's MPI_Parrived looks at the wrong partitions if the two cuts differ. */
static void the_receiver_has_fewer(void) { exchange(24, 6, 2, 0); }

static void lists_and_ranges(void) {
  int out[6] = {0};
  int in[6];
  int list[] = {5, 0};
  MPI_Request requests[2];
  MPI_Psend_init(out, 6, 1, MPI_INT, right, 1, WORLD, MPI_INFO_NULL, &requests[0]);
  MPI_Precv_init(in, 6, 1, MPI_INT, left, 1, WORLD, MPI_INFO_NULL, &requests[1]);
  for (int at = 0; at < 6; ++at) {
    out[at] = value_at(rank, 0, at);
  }
  MPI_Startall(2, requests);
  MPI_Pready_list(2, list, requests[0]);
  MPI_Pready_range(1, 4, requests[0]);
  MPI_Waitall(2, requests, MPI_STATUSES_IGNORE);
  for (int at = 0; at < 6; ++at) {
    CHECK(in[at] == value_at(left, 0, at));
  }
  MPI_Request_free(&requests[0]);
  MPI_Request_free(&requests[1]);
}

/* The rest is what the standard asks. Open MPI 5.0 hangs on several of these. */

static void pairs_match_in_order_and_take_no_other_message(void) {
  int out[3] = {10, 20, 30};
  int in[3] = {0};
  MPI_Request requests[4];
  for (int pair = 0; pair < 2; ++pair) {
    MPI_Psend_init(&out[pair], 1, 1, MPI_INT, right, 2, WORLD, MPI_INFO_NULL, &requests[pair]);
    MPI_Precv_init(&in[pair], 1, 1, MPI_INT, left, 2, WORLD, MPI_INFO_NULL, &requests[2 + pair]);
  }
  MPI_Startall(4, requests);
  MPI_Pready(0, requests[1]);
  MPI_Pready(0, requests[0]);
  MPI_Sendrecv(&out[2], 1, MPI_INT, right, 2, &in[2], 1, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG,
               WORLD, MPI_STATUS_IGNORE);
  MPI_Waitall(4, requests, MPI_STATUSES_IGNORE);
  CHECK(memcmp(in, out, sizeof in) == 0);
  for (int at = 0; at < 4; ++at) {
    MPI_Request_free(&requests[at]);
  }
}

static void the_receiver_has_more(void) { exchange(24, 2, 6, 1); }
static void cuts_that_do_not_nest(void) { exchange(24, 4, 6, 1); }

/* Each of the sender's partitions but the last ends amid one of the receiver's items. */
static void a_buffer_with_gaps(void) {
  int out[6] = {1, 2, 3, 4, 5, 6};
  int in[10] = {0};
  MPI_Datatype three;
  MPI_Request requests[2];
  MPI_Status status;
  MPI_Type_vector(3, 1, 2, MPI_INT, &three);
  MPI_Type_commit(&three);
  MPI_Psend_init(out, 3, 2, MPI_INT, right, 3, WORLD, MPI_INFO_NULL, &requests[0]);
  MPI_Precv_init(in, 2, 1, three, left, 3, WORLD, MPI_INFO_NULL, &requests[1]);
  MPI_Type_free(&three);
  MPI_Startall(2, requests);
  MPI_Pready_range(0, 1, requests[0]);
  await_partition(requests[1], 0);
  int flag;
  MPI_Parrived(requests[1], 1, &flag);
  CHECK(!flag && in[4] == 3);
  in[0] = -1;
  MPI_Barrier(WORLD);
  MPI_Pready(2, requests[0]);
  MPI_Wait(&requests[0], MPI_STATUS_IGNORE);
  MPI_Wait(&requests[1], &status);
  CHECK(memcmp(in, (int[]){-1, 0, 2, 0, 3, 4, 0, 5, 0, 6}, sizeof in) == 0);
  CHECK(status.MPI_SOURCE == left && status.MPI_TAG == 3 && count_of(&status, MPI_INT) == 6);
  MPI_Request_free(&requests[0]);
  MPI_Request_free(&requests[1]);
}

static void mistakes_get_their_class(void) {
  int data[4] = {0};
  int flag;
  MPI_Request send;
  MPI_Request receive;
  MPI_Comm_set_errhandler(WORLD, MPI_ERRORS_RETURN);
  CHECK(MPI_Precv_init(data, 1, 1, MPI_INT, MPI_ANY_SOURCE, 0, WORLD, MPI_INFO_NULL, &receive) ==
        MPI_ERR_RANK);
  CHECK(MPI_Psend_init(data, 1, -1, MPI_INT, right, 0, WORLD, MPI_INFO_NULL, &send) ==
        MPI_ERR_COUNT);
  MPI_Psend_init(data, 2, 1, MPI_INT, right, 0, WORLD, MPI_INFO_NULL, &send);
  MPI_Precv_init(&data[2], 1, 1, MPI_INT, left, 0, WORLD, MPI_INFO_NULL, &receive);
  CHECK(MPI_Pready(0, send) == MPI_ERR_REQUEST);
  MPI_Start(&send);
  MPI_Start(&receive);
  CHECK(MPI_Pready(0, receive) == MPI_ERR_REQUEST);
  CHECK(MPI_Parrived(send, 0, &flag) == MPI_ERR_REQUEST);
  CHECK(MPI_Pready(2, send) == MPI_ERR_ARG);
  CHECK(MPI_Pready(0, send) == MPI_SUCCESS);
  CHECK(MPI_Pready(0, send) == MPI_ERR_ARG);
  CHECK(MPI_Cancel(&send) == MPI_ERR_REQUEST && MPI_Request_free(&send) == MPI_ERR_REQUEST);
  MPI_Pready(1, send);
  CHECK(MPI_Wait(&send, MPI_STATUS_IGNORE) == MPI_SUCCESS);
  CHECK(MPI_Wait(&receive, MPI_STATUS_IGNORE) == MPI_ERR_TRUNCATE && data[3] == 0);
}

static void nobody_is_a_peer(void) {
  int data = 5;
  MPI_Request requests[2];
  MPI_Status statuses[2];
  MPI_Psend_init(&data, 1, 1, MPI_INT, MPI_PROC_NULL, 0, WORLD, MPI_INFO_NULL, &requests[0]);
  MPI_Precv_init(&data, 1, 1, MPI_INT, MPI_PROC_NULL, 0, WORLD, MPI_INFO_NULL, &requests[1]);
  MPI_Startall(2, requests);
  MPI_Pready(0, requests[0]);
  await_partition(requests[1], 0);
  MPI_Waitall(2, requests, statuses);
  CHECK(data == 5 && statuses[1].MPI_SOURCE == MPI_PROC_NULL);
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  find_place();
  if (argc > 1) {
    RUN(pairs_match_in_order_and_take_no_other_message);
    RUN(the_receiver_has_more);
    RUN(cuts_that_do_not_nest);
    RUN(a_buffer_with_gaps);
    RUN(nobody_is_a_peer);
    RUN(mistakes_get_their_class);
  } else {
    RUN(small_partitions);
    RUN(large_partitions);
    RUN(the_receiver_has_fewer);
    RUN(lists_and_ranges);
  }
  return MPI_Finalize();
}
#endif
