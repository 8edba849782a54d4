// What one collective call takes on a machine, without a simulation. It is the cost that the leader
// method charges, so a run gives the same figure. A topology's links and noise are left out.
#pragma once

#include <cstddef>
#include <string>

#include "libmupi/collectives/signature.hpp"
#include "libmupi/machine/machine.hpp"

namespace mupi::collectives {

// A call on the world's first ranks, with rank 0 as any root, and a sum as any operation.
struct CallShape {
  Call call = Call::barrier;
  int ranks = 1;
  std::size_t bytes = 0;    // One rank's block, or all of a Bcast, Reduce, Allreduce or scan.
  std::string algorithm{};  // If it is empty, the machine's choice.
  std::size_t item_bytes = 4;
};

// The mean over ranks, when all enter together. Throws std::invalid_argument for a call without
// that algorithm, or without any. Each call's traffic is kept, so that it is quick to price again
// for another machine; that is not safe for threads.
Duration mean_call_time(const Machine& machine, const CallShape& call);

}  // namespace mupi::collectives
