#include "libmupi/compute/call_mark.hpp"

#include <algorithm>
#include <initializer_list>
#include <string_view>

#include "libmupi/support/mix.hpp"

namespace mupi {
namespace {

CallKind kind_of_call(std::string_view call) {
  const auto starts_with_any = [&](std::initializer_list<std::string_view> starts) {
    return std::ranges::any_of(starts, [&](auto start) { return call.starts_with(start); });
  };
  if (!call.starts_with("MPI_")) {
    return call == "exit" ? CallKind::collective : CallKind::loose;
  }
  call.remove_prefix(4);
  if (starts_with_any({"Test", "Iprobe", "Improbe", "Request_get_status", "Waitany", "Waitsome",
                       "Wtime", "Wtick", "Win_test", "Win_sync", "Win_flush", "Fetch_and_op",
                       "Compare_and_swap"})) {
    return CallKind::loose;
  }
  if (call != "Reduce_local" &&
      starts_with_any({"Barrier",    "Bcast",      "Reduce",    "Allreduce",  "Gather",
                       "Allgather",  "Scatter",    "Alltoall",  "Scan",       "Exscan",
                       "Ibarrier",   "Ibcast",     "Ireduce",   "Iallreduce", "Igather",
                       "Iallgather", "Iscatter",   "Ialltoall", "Iscan",      "Iexscan",
                       "Neighbor_",  "Ineighbor_", "Win_fence", "Finalize"})) {
    return call == "Finalized" ? CallKind::ordinary : CallKind::collective;
  }
  return CallKind::ordinary;
}

std::uint16_t hash_of_call(std::string_view call) {
  std::uint64_t hash = 0;
  for (const char letter : call) {
    hash = mix(hash, static_cast<unsigned char>(letter));
  }
  return static_cast<std::uint16_t>(hash);
}

}  // namespace

CallMark CallMarker::mark(const char* call, std::uintptr_t return_address) {
  Known& known = known_[reinterpret_cast<std::uintptr_t>(call) % known_.size()];
  if (known.call != call) [[unlikely]] {
    known = {.call = call, .mark = {.kind = kind_of_call(call), .name = hash_of_call(call)}};
  }
  // Code is loaded at another page in each run, but at the same offset within the page.
  const std::uintptr_t offset = return_address % 4096;
  CallMark mark = known.mark;
  mark.site = static_cast<std::uint16_t>(mix(mark.name, offset));
  return mark;
}

}  // namespace mupi
