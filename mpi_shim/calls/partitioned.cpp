// The calls of partitioned communication.
#include "mpi_shim/open_mpi.hpp"

#if OMPI_MAJOR_VERSION >= 5
#include <fmt/core.h>

#include "libmupi/p2p/partitioned.hpp"
#include "mpi_shim/kinds/datatype.hpp"
#include "mpi_shim/kinds/info.hpp"
#include "mpi_shim/kinds/request.hpp"

namespace mupi::shim::calls {
namespace {

using p2p::ReceivingRound;
using p2p::SendingRound;

template <class Round>
class RoundStarter final : public Starter {
 public:
  explicit RoundStarter(p2p::ChannelPtr channel) : channel_(std::move(channel)) {}
  RequestPtr start() override { return make_request<Round>(channel_); }

 private:
  p2p::ChannelPtr channel_;
};

Buffer first_partition(const void* address, int partitions, MPI_Count count, const Datatype& type) {
  if (to_non_negative<ErrorClass::count>(count, "count") > PTRDIFF_MAX / std::max(partitions, 1)) {
    refuse_value(ErrorClass::count, "count", count, "which is too large for so many partitions");
  }
  const Buffer first{displaced(address, 0), static_cast<std::size_t>(count), &type};
  check_unusual_buffer(first.slice(0, first.count * partitions), "buf");
  return first;
}

template <class Round, auto open>
void open_end(const void* address, int partitions, MPI_Count count, const Datatype& type, int peer,
              int tag, Member comm, const Info& /*hints*/, NewRequest request) {
  request.set_persistent(std::make_unique<RoundStarter<Round>>(
      open(comm, first_partition(address, partitions, count, type), partitions, peer, tag)));
}

// Calls `act` with the request's round, or with null if it is inactive. Errors go to the handler of
// the request's communicator.
template <class Round>
void with_round(MPI_Request request, const char* maker, const auto& act) {
  const RequestEntry& entry = Requests::get(request, "request");
  const ErrorTarget target = entry.target;
  try {
    if (dynamic_cast<RoundStarter<Round>*>(entry.starter.get()) == nullptr) {
      throw MpiError(ErrorClass::request, fmt::format("request was not made by {}", maker));
    }
    act(static_cast<Round*>(entry.active.get()));
  } catch (const MpiError& error) {
    throw RoutedError(target, error);
  }
}

void pready_range(int low, int high, MPI_Request request) {
  with_round<SendingRound>(request, "MPI_Psend_init", [=](SendingRound* round) {
    if (round == nullptr) {
      throw MpiError(ErrorClass::request, "request has not been started");
    }
    if (low > high) {
      refuse_value(ErrorClass::arg, "partition_low", low, "which is above partition_high");
    }
    for (int partition = low; partition <= high; ++partition) {
      round->mark_ready(partition);
    }
  });
}

void pready(int partition, MPI_Request request) { pready_range(partition, partition, request); }

void pready_list(std::span<const int> partitions, MPI_Request request) {
  Requests::get(request, "request");
  for (const int partition : partitions) {
    pready(partition, request);
  }
}

void parrived(MPI_Request request, int partition, int& flag) {
  if (request == MPI_REQUEST_NULL) {
    flag = 1;
    return;
  }
  with_round<ReceivingRound>(request, "MPI_Precv_init", [&](ReceivingRound* round) {
    flag = round == nullptr || round->has_arrived(partition) ? 1 : 0;
  });
}

}  // namespace
}  // namespace mupi::shim::calls

#include "mpi_shim/entries/partitioned.inc"
#endif
