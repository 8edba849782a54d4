// The calls that make and free communicators.
#include "libmupi/collectives/collectives.hpp"
#include "libmupi/constructors/bridge.hpp"
#include "libmupi/constructors/constructors.hpp"
#include "mpi_shim/attributes.hpp"
#include "mpi_shim/kinds/basic.hpp"
#include "mpi_shim/kinds/comm.hpp"
#include "mpi_shim/kinds/info.hpp"
#include "mpi_shim/requests.hpp"

namespace mupi::shim::calls {
namespace {

void set_copy(MPI_Comm parent, Membership copy, const NewComm& made) {
  made.set(std::move(copy));
  try {
    copy_attributes(parent, made.handle());
  } catch (const MpiError&) {
    Comms::take(std::exchange(made.handle(), MPI_COMM_NULL));
    throw;
  }
}

void comm_dup(MPI_Comm comm, const NewComm& made) {
  set_copy(comm, duplicate(to_comm(comm, "comm")), made);
}

void comm_dup_with_info(MPI_Comm comm, const Info& hints, const NewComm& made) {
  comm_dup(comm, made);
  add_hints(made.handle(), hints);
}

void comm_idup(MPI_Comm comm, const NewComm& made, const NewRequest& request) {
  auto [copy, agreement] = start_duplicate(to_comm(comm, "comm"));
  set_copy(comm, std::move(copy), made);
  request.set(std::move(agreement));
}

void comm_create(Member comm, const GroupPtr& group, const NewComm& made) {
  made.set(create_from_group(comm, group));
}

// The tag keeps apart the calls of different threads, and only one thread calls MPI.
void comm_create_group(Member comm, const GroupPtr& group, int tag, const NewComm& made) {
  to_non_negative<ErrorClass::tag>(tag, "tag");
  made.set(create_within_group(comm, group));
}

void comm_split(Member comm, int color, int key, const NewComm& made) {
  if (color != MPI_UNDEFINED) {
    to_non_negative<ErrorClass::arg>(color, "color");
  }
  made.set(split(comm, color, key));
}

// Open MPI's own types name levels of hardware. A simulated node has one core for each rank, and
// shares everything from the third cache up.
int color_of_type(int split_type) {
  switch (split_type) {
    case MPI_UNDEFINED:
      return MPI_UNDEFINED;
    case OMPI_COMM_TYPE_HWTHREAD:
    case OMPI_COMM_TYPE_CORE:
    case OMPI_COMM_TYPE_L1CACHE:
    case OMPI_COMM_TYPE_L2CACHE:
      return simulation().rank();
    case MPI_COMM_TYPE_SHARED:
    case OMPI_COMM_TYPE_L3CACHE:
    case OMPI_COMM_TYPE_SOCKET:
    case OMPI_COMM_TYPE_NUMA:
    case OMPI_COMM_TYPE_BOARD:
    case OMPI_COMM_TYPE_HOST:
      return simulation().machine().node_of(simulation().rank());
    case OMPI_COMM_TYPE_CU:
    case OMPI_COMM_TYPE_CLUSTER:
      return 0;
    default:
      refuse_value(ErrorClass::arg, "split_type", split_type, "which is no type of split");
  }
}

void comm_split_type(Member comm, int split_type, int key, const Info& /*hints*/,
                     const NewComm& made) {
  made.set(split(comm, color_of_type(split_type), key));
}

void intercomm_create(Member local, int leader, MPI_Comm bridge_comm, int remote_leader, int tag,
                      const NewComm& made) {
  if (leader < 0 || leader >= local->size()) {
    refuse_value(ErrorClass::rank, "local_leader", leader, "which is not in local_comm");
  }
  Bridge bridge;
  if (local.rank == leader) {
    bridge = {to_comm(bridge_comm, "bridge_comm"), remote_leader,
              to_non_negative<ErrorClass::tag>(tag, "tag")};
    if (remote_leader < 0 || remote_leader >= bridge.comm->peers().size()) {
      refuse_value(ErrorClass::rank, "remote_leader", remote_leader, "which is not in bridge_comm");
    }
  }
  made.set(create_intercommunicator(local, leader, bridge));
}

void intercomm_merge(Member inter, bool high, const NewComm& made) { made.set(merge(inter, high)); }

void comm_free(MPI_Comm& comm) {
  MPI_Comm handle = comm;  // A delete callback may write to the argument.
  Comms::get(handle, "comm");
  delete_attributes(handle);
  Comms::take(handle);
  comm = MPI_COMM_NULL;
}

void comm_disconnect(MPI_Comm& comm) {
  collectives::barrier(Comms::get(comm, "comm").member());
  comm_free(comm);
}

}  // namespace
}  // namespace mupi::shim::calls

#include "mpi_shim/entries/communicator_constructors.inc"
