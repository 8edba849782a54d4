// The calls that make a communicator from groups, with no parent.
#include "mpi_shim/open_mpi.hpp"

#if OMPI_MAJOR_VERSION >= 5
#include "libmupi/constructors/from_groups.hpp"
#include "mpi_shim/kinds/comm.hpp"
#include "mpi_shim/kinds/group.hpp"
#include "mpi_shim/kinds/info.hpp"

namespace mupi::shim::calls {
namespace {

void comm_create_from_group(const GroupPtr& group, std::string_view tag, const Info& hints,
                            MPI_Errhandler /*handler*/, const NewComm& made) {
  made.set(create_from_tagged_group(group, tag));
  if (made.handle() != MPI_COMM_NULL) {
    add_hints(made.handle(), hints);
  }
}

Rank leader_of(const Group& group, int leader, const char* name) {
  if (leader < 0 || leader >= group.size()) {
    refuse_value(ErrorClass::arg, name, leader, "which is not in its group");
  }
  return group.world_rank(leader);
}

void intercomm_create_from_groups(const GroupPtr& local, int leader, MPI_Group remote,
                                  int remote_leader, std::string_view tag, const Info& hints,
                                  MPI_Errhandler /*handler*/, const NewComm& made) {
  if (local->size() == 0) {
    made.set({});
    return;
  }
  if (!local->contains(simulation().rank())) {
    throw MpiError(ErrorClass::group, "the calling rank is not in local_group");
  }
  const Rank other =
      leader_of(*local, leader, "local_leader") == simulation().rank()
          ? leader_of(*to_group(remote, "remote_group"), remote_leader, "remote_leader")
          : proc_null;
  made.set(join_tagged_groups(local, leader, other, tag));
  add_hints(made.handle(), hints);
}

}  // namespace
}  // namespace mupi::shim::calls

#include "mpi_shim/entries/communicators_from_groups.inc"
#endif
