// Gives each rank the arguments, environment and redirections that mupirun has seen for it.
#pragma once

#include "libmupi/rank_start.hpp"

namespace mupi::shim {

// Before the first rank starts.
void prepare_own_starts();

// Of the running rank. Null if all ranks start alike.
const RankStart* own_start();

}  // namespace mupi::shim
