#include "libmupi/constructors/bridge.hpp"

#include <algorithm>
#include <map>
#include <vector>

#include "libmupi/collectives/assembly.hpp"
#include "libmupi/comm/communicators.hpp"
#include "libmupi/comm/group_algebra.hpp"
#include "libmupi/p2p/calls.hpp"

namespace mupi {
namespace {

// Both sides must share their hidden communicators, so the side that is made first on a worker
// leaves the other here.
struct WaitingSides final : Service {
  explicit WaitingSides(Simulation& /*simulation*/) {}
  std::map<Context, CommunicatorPtr> sides;
};

struct Handshake {
  Context context;
  std::size_t runs;
};

// Gives the new context, followed by the runs of the remote group.
std::vector<std::byte> meet_remote_leader(const Group& group, const Bridge& bridge) {
  const auto exchange = [&](engine::Bytes ours, std::span<std::byte> theirs) {
    const Status status = p2p::sendrecv(
        bridge.comm, Buffer::of_bytes(ours.data(), ours.size()), bridge.remote_leader, bridge.tag,
        Buffer::of_bytes(theirs.data(), theirs.size()), bridge.remote_leader, bridge.tag);
    if (status.error != ErrorClass::success || status.bytes != theirs.size()) {
      throw MpiError(ErrorClass::tag, "another message with this tag came from remote_leader");
    }
  };
  const Handshake ours{communicators().draw_context(), group.runs().size()};
  Handshake theirs{};
  exchange(engine::bytes_of(ours), std::as_writable_bytes(std::span(&theirs, 1)));

  const Context agreed = std::min(ours.context, theirs.context);
  std::vector<std::byte> reply(sizeof(agreed) + (theirs.runs * sizeof(Group::Run)));
  std::ranges::copy(engine::bytes_of(agreed), reply.begin());
  exchange(std::as_bytes(group.runs()), std::span(reply).subspan(sizeof(agreed)));
  return reply;
}

bool has_local_member(const Group& group) {
  for (int rank = 0; rank < group.size(); ++rank) {
    if (simulation().engine().is_local(group.world_rank(rank))) {
      return true;
    }
  }
  return false;
}

// Null if the groups overlap.
CommunicatorPtr make_own_side(const GroupPtr& own, engine::Bytes reply) {
  const auto context = engine::take<Context>(reply);
  auto& waiting = simulation().service<WaitingSides>().sides;
  if (auto left = waiting.extract(context)) {
    return std::move(left.mapped());
  }
  Group::Builder members;
  while (!reply.empty()) {
    const auto run = engine::take<Group::Run>(reply);
    members.add(run.first, run.count, run.stride);
  }
  const GroupPtr remote = members.finish();
  if (groups::intersection(own, remote)->size() != 0) {
    return nullptr;
  }
  auto [own_side, remote_side] = Communicator::make_inter(context, own, remote);
  if (has_local_member(*remote)) {
    waiting.emplace(context, std::move(remote_side));
  }
  return own_side;
}

}  // namespace

Membership create_intercommunicator(Member local, int leader, const Bridge& bridge) {
  std::vector<std::byte> reply;
  if (local.rank == leader) {
    reply = meet_remote_leader(local->group(), bridge);
  }
  const auto side = collectives::assemble<CommunicatorPtr>(
      local, reply, [&](const collectives::Contributions& all) {
        return std::make_shared<CommunicatorPtr>(
            all[leader].empty() ? nullptr : make_own_side(local->shared_group(), all[leader]));
      });
  if (*side == nullptr) {
    throw MpiError(ErrorClass::comm,
                   "the two groups overlap, or their members disagree on local_leader");
  }
  return {*side, local.rank};
}

}  // namespace mupi
