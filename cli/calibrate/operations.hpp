// The operations that a measured row can time, which apps/clustertest.c measures in the same way.
//
//   pingpong     one way, between 2 ranks on 1 node or on 2
//   stream       each message of a sender, while ranks / 2 pairs send windows of 64
//   sendrecv     a step of a ring, in a long loop; the mean over ranks
//   barrier      a call, in a loop; the mean over ranks
//   the others   a call, with an untimed barrier after each; the mean over ranks. The size is one
//                rank's block.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "cli/support/text.hpp"

namespace mupi::cli {

const Words& operation_names();

// Our name for "Allreduce", "MPI_Allreduce", "osu_allreduce", "All-to-All", "Broadcast" and so on.
std::optional<std::string> operation_named(std::string_view name);

bool is_collective(std::string_view operation);

}  // namespace mupi::cli
