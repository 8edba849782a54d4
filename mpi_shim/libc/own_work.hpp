// Keeps what the shim does for its own sake inside a libc function out of the rank's compute time.
#pragma once

#include <optional>

#include "libmupi/compute/compute_clock.hpp"
#include "mpi_shim/libc/process.hpp"

namespace mupi::shim {

// An UnchargedScope if the caller is a rank in its own code, and nothing for any other.
class OwnWork {
 public:
  OwnWork() {
    if (in_program()) {
      scope_.emplace();
    }
  }

 private:
  std::optional<UnchargedScope> scope_;
};

// The same for a CallScope.
class ProgramCall {
 public:
  [[gnu::always_inline]] explicit ProgramCall(const char* call) {
    if (in_program()) {
      scope_.emplace(call);
    }
  }

 private:
  std::optional<CallScope> scope_;
};

}  // namespace mupi::shim
