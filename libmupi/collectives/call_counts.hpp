// How many collective calls each method has carried. One worker counts each call, so the sums over
// all workers do not depend on how many there are.
#pragma once

#include <cstdint>

#include "libmupi/service.hpp"

namespace mupi::collectives {

struct Counts {
  std::uint64_t leader = 0;
  std::uint64_t messages = 0;
};

struct CallCounter final : Service {
  explicit CallCounter(Simulation& /*simulation*/) {}

  Counts counts;
};

}  // namespace mupi::collectives
