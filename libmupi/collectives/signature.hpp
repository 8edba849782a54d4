// What all members must agree on in one collective call.
#pragma once

#include <cstddef>
#include <cstdint>

#include "libmupi/datatype/operation.hpp"
#include "libmupi/support/constants.hpp"

namespace mupi::collectives {

enum class Form : std::uint8_t { blocking, nonblocking };

// The v and w forms follow the plain one, in the order of Blocks::Layout.
enum class Call : std::uint8_t {
  barrier,
  bcast,
  gather,
  gatherv,
  scatter,
  scatterv,
  allgather,
  allgatherv,
  alltoall,
  alltoallv,
  alltoallw,
  neighbor_allgather,
  neighbor_allgatherv,
  neighbor_alltoall,
  neighbor_alltoallv,
  neighbor_alltoallw,
  reduce,
  allreduce,
  reduce_scatter_block,
  reduce_scatter,
  scan,
  exscan,
  assembly,
};

// A field is zero where a call has no such thing, or where the members may differ in it.
struct Signature {
  Call call = Call::barrier;
  Form form = Form::blocking;
  Operation::Kind operation{};
  bool commutative = false;
  int root = 0;
  std::size_t bytes = 0;

  [[nodiscard]] Signature with(const Operation& reduction) const {
    return {call, form, reduction.kind(), reduction.is_commutative(), root, bytes};
  }
  [[nodiscard]] bool has_block_for_each_rank() const {
    return call == Call::gather || call == Call::scatter;
  }
  bool operator==(const Signature&) const = default;
};

}  // namespace mupi::collectives
