// Joins two groups into an intercommunicator, through messages between their leaders.
#pragma once

#include "libmupi/comm/communicator.hpp"

namespace mupi {

// How the leader of one group reaches the leader of the other.
struct Bridge {
  Member comm;
  int remote_leader = 0;
  int tag = 0;
};

// Collective over both groups. The bridge counts at the leader alone.
Membership create_intercommunicator(Member local, int leader, const Bridge& bridge);

}  // namespace mupi
