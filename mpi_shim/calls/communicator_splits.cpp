// The calls that split a communicator, by colour or by the hardware that its ranks share.
#include <algorithm>
#include <array>

#include "libmupi/constructors/constructors.hpp"
#include "mpi_shim/kinds/basic.hpp"
#include "mpi_shim/kinds/comm.hpp"
#include "mpi_shim/kinds/info.hpp"

namespace mupi::shim::calls {
namespace {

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

#if OMPI_MAJOR_VERSION >= 5
constexpr std::string_view resource_key = "mpi_hw_resource_type";

// MPI_UNDEFINED if the hints name no level of hardware.
int guided_type(const Info& hints) {
  static constexpr auto types = std::to_array<std::pair<std::string_view, int>>({
      {"hwthread", OMPI_COMM_TYPE_HWTHREAD},
      {"core", OMPI_COMM_TYPE_CORE},
      {"l1cache", OMPI_COMM_TYPE_L1CACHE},
      {"l2cache", OMPI_COMM_TYPE_L2CACHE},
      {"l3cache", OMPI_COMM_TYPE_L3CACHE},
      {"socket", OMPI_COMM_TYPE_SOCKET},
      {"numanode", OMPI_COMM_TYPE_NUMA},
      {"board", OMPI_COMM_TYPE_BOARD},
      {"mpi_shared_memory", MPI_COMM_TYPE_SHARED},
      {"host", OMPI_COMM_TYPE_HOST},
      {"cu", OMPI_COMM_TYPE_CU},
      {"cluster", OMPI_COMM_TYPE_CLUSTER},
  });
  const auto* found = std::ranges::find(types, hints.find(resource_key).value_or(""),
                                        &std::pair<std::string_view, int>::first);
  return found != types.end() ? found->second : MPI_UNDEFINED;
}

// Splits at the highest level that parts the ranks, and names it in the program's info object.
void split_unguided(Member comm, int key, MPI_Info info, const NewComm& made) {
  for (const auto& [name, type] :
       {std::pair{"host", OMPI_COMM_TYPE_HOST}, std::pair{"core", OMPI_COMM_TYPE_CORE}}) {
    Membership part = split(comm, color_of_type(type), key);
    if (part.communicator != nullptr && part.communicator->size() < comm->size()) {
      made.set(std::move(part));
      if (info != MPI_INFO_NULL) {
        to_info_object(info, "info").set(resource_key, name);
      }
      return;
    }
  }
  made.set({});
}
#endif

void comm_split_type(Member comm, int split_type, int key, MPI_Info info, const NewComm& made) {
  [[maybe_unused]] const Info& hints = to_hints(info, "info");
#if OMPI_MAJOR_VERSION >= 5
  if (split_type == MPI_COMM_TYPE_HW_UNGUIDED) {
    split_unguided(comm, key, info, made);
    return;
  }
  if (split_type == MPI_COMM_TYPE_HW_GUIDED) {
    split_type = guided_type(hints);
  }
#endif
  made.set(split(comm, color_of_type(split_type), key));
}

}  // namespace
}  // namespace mupi::shim::calls

#include "mpi_shim/entries/communicator_splits.inc"
