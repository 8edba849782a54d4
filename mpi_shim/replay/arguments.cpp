#include "mpi_shim/replay/arguments.hpp"

#include <numeric>

#include "libmupi/comm/cartesian.hpp"
#include "libmupi/recording/number_stream.hpp"
#include "mpi_shim/kinds/comm.hpp"
#include "mpi_shim/kinds/window.hpp"

namespace mupi::shim {

Member member_of(Word handle) {
  const auto comm = as<MPI_Comm>(handle);
  if (comm == MPI_COMM_WORLD || comm == MPI_COMM_SELF || Comms::find(comm) != nullptr) {
    return to_comm(comm, "comm");
  }
  const auto* window = Windows::find(as<MPI_Win>(handle));
  return window != nullptr ? (*window)->member() : Member{};
}

std::size_t ListLengths::of(Role role) const {
  const auto subject = [this]() -> const Communicator& {
    recording::require(subject_.communicator != nullptr, "a call has no communicator");
    return *subject_.communicator;
  };
  const auto topology = [&]<class Kind>(const Kind* /*kind*/) -> const Kind& {
    const auto* found = dynamic_cast<const Kind*>(subject().topology().get());
    recording::require(found != nullptr, "a communicator has no topology");
    return *found;
  };
  constexpr const Topology* any = nullptr;
  constexpr const Cartesian* grid = nullptr;
  switch (role) {
    case Role::counts:
      return subject().peers().size();
    case Role::own_counts:
      return subject().size();
    case Role::source_counts:
      return topology(any).neighbors(subject_.rank).sources.size();
    case Role::destination_counts:
      return topology(any).neighbors(subject_.rank).destinations.size();
    case Role::kept_dimensions:
      return topology(grid).dimensions().size();
    case Role::edges:
      return before_.empty() ? 0 : before_.back();
    case Role::targets:
      return std::accumulate(before_.begin(), before_.end(), std::size_t{0});
    case Role::types:
    case Role::weights:
      return before_.size();
    default:
      return given_;
  }
}

}  // namespace mupi::shim
