/* One-sided operations in each kind of epoch and window, and persistent requests, without a poll.
 */
#include <mpi.h>
#include <mupi.h>

enum { length = 3000 };

static int rank, ranks, left, right;
static double own[length], result[length];

static void operate(MPI_Win window, MPI_Aint place) {
  MPI_Datatype every_other;
  MPI_Type_vector(100, 1, 2, MPI_DOUBLE, &every_other);
  MPI_Type_commit(&every_other);
  mupi_charge(1e-6 * rank);
  MPI_Put(own, length, MPI_DOUBLE, right, place, length, MPI_DOUBLE, window);
  MPI_Get(result, 10 * rank, MPI_DOUBLE, right, place, 10 * rank, MPI_DOUBLE, window);
  MPI_Accumulate(own, 100, MPI_DOUBLE, right, place, 1, every_other, MPI_SUM, window);
  MPI_Type_free(&every_other);
}

static void use(MPI_Win window, MPI_Aint place) {
  MPI_Win_fence(0, window);
  operate(window, place);
  MPI_Win_fence(MPI_MODE_NOSUCCEED, window);

  MPI_Group world, origin, target;
  MPI_Comm_group(MPI_COMM_WORLD, &world);
  MPI_Group_incl(world, 1, &left, &origin);
  MPI_Group_incl(world, 1, &right, &target);
  MPI_Win_post(origin, 0, window);
  MPI_Win_start(target, 0, window);
  operate(window, place);
  MPI_Win_complete(window);
  MPI_Win_wait(window);

  MPI_Win_lock(MPI_LOCK_EXCLUSIVE, right, 0, window);
  operate(window, place);
  MPI_Win_flush(right, window);
  MPI_Request request;
  MPI_Rget_accumulate(NULL, -1, MPI_DATATYPE_NULL, result, 50, MPI_DOUBLE, right, place, 50,
                      MPI_DOUBLE, MPI_NO_OP, window, &request);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  MPI_Fetch_and_op(own, result, MPI_DOUBLE, right, place, MPI_MAX, window);
  MPI_Win_unlock(right, window);
  MPI_Win_free(&window);
}

/* The requests outlive their communicator. */
static void repeat_exchange(void) {
  MPI_Comm comm;
  MPI_Comm_dup(MPI_COMM_WORLD, &comm);
  MPI_Request requests[2];
  MPI_Recv_init(result, length, MPI_DOUBLE, left, MPI_ANY_TAG, comm, &requests[0]);
  MPI_Ssend_init(own, length, MPI_DOUBLE, right, rank, comm, &requests[1]);
  MPI_Comm_free(&comm);
  for (int round = 0; round < 3; ++round) {
    MPI_Startall(2, requests);
    MPI_Waitall(2, requests, MPI_STATUSES_IGNORE);
  }
  MPI_Request_free(&requests[0]);
  MPI_Request_free(&requests[1]);
}

int main(int argc, char** argv) {
  static double exposed[length];
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  left = (rank + ranks - 1) % ranks;
  right = (rank + 1) % ranks;
  MPI_Win window;
  MPI_Win_create(exposed, sizeof exposed, 8, MPI_INFO_NULL, MPI_COMM_WORLD, &window);
  use(window, 0);
  void* base;
  MPI_Win_allocate(2 * sizeof exposed, 8, MPI_INFO_NULL, MPI_COMM_WORLD, &base, &window);
  use(window, 7);
  MPI_Win_create_dynamic(MPI_INFO_NULL, MPI_COMM_WORLD, &window);
  MPI_Win_attach(window, exposed, sizeof exposed);
  MPI_Aint place;
  MPI_Get_address(exposed, &place);
  MPI_Sendrecv_replace(&place, 1, MPI_AINT, left, 0, right, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  use(window, place);
  repeat_exchange();
  return MPI_Finalize();
}
