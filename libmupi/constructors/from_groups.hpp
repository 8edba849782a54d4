// Communicators that are made from groups alone, with no parent. A tag keeps apart the calls that
// a rank's threads make at the same time.
#pragma once

#include <string_view>

#include "libmupi/comm/communicator.hpp"

namespace mupi {

// Collective over the group. A rank that is no member gets no communicator.
Membership create_from_tagged_group(const GroupPtr& group, std::string_view tag);

// Collective over both groups, of which the running rank's is `local`. The other's leader is a
// world rank, and counts at this one's leader alone.
Membership join_tagged_groups(const GroupPtr& local, int leader, Rank remote_leader,
                              std::string_view tag);

}  // namespace mupi
