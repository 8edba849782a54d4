// The collective calls that make communicators. Each new one is built once a worker, by the first
// member to leave the call, so that no rank does work in proportion to the number of ranks.
#pragma once

#include <memory>

#include "absl/functional/function_ref.h"
#include "libmupi/comm/communicator.hpp"
#include "libmupi/p2p/request.hpp"

namespace mupi {

// Called at most once a worker.
using MakeTopology = absl::FunctionRef<std::shared_ptr<const Topology>()>;

Membership duplicate(Member parent);
// The communicator may be used once the request has ended.
std::pair<Membership, RequestPtr> start_duplicate(Member parent);

// The colour is not negative, or is `undefined` for a rank that wants no communicator.
Membership split(Member parent, int color, int key);
Membership split(Member parent, int color, int key, MakeTopology topology);
// The first ranks of an intracommunicator.
Membership take_first(Member parent, int count, MakeTopology topology);

// All of the parent's members call this one. Their groups are equal or disjoint.
Membership create_from_group(Member parent, const GroupPtr& group);
// Only the group's members need to call this one.
Membership create_within_group(Member parent, const GroupPtr& group);

Membership merge(Member inter, bool high);

}  // namespace mupi
