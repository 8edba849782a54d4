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

#if OMPI_MAJOR_VERSION >= 5
void comm_idup_with_info(MPI_Comm comm, const Info& hints, const NewComm& made,
                         const NewRequest& request) {
  comm_idup(comm, made, request);
  add_hints(made.handle(), hints);
}
#endif

void comm_create(Member comm, const GroupPtr& group, const NewComm& made) {
  made.set(create_from_group(comm, group));
}

// The tag keeps apart the calls of different threads, and only one thread calls MPI.
void comm_create_group(Member comm, const GroupPtr& group, int tag, const NewComm& made) {
  to_non_negative<ErrorClass::tag>(tag, "tag");
  made.set(create_within_group(comm, group));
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
