#include "libmupi/constructors/from_groups.hpp"

#include <map>

#include "libmupi/comm/communicators.hpp"
#include "libmupi/constructors/bridge.hpp"
#include "libmupi/constructors/constructors.hpp"

namespace mupi {
namespace {

constexpr std::uint64_t groups_distinction = -6;
constexpr std::uint64_t bridges_distinction = -7;

// The hidden communicators in which the members of a group meet.
struct MeetingPlaces final : Service {
  explicit MeetingPlaces(Simulation& /*simulation*/) {}
  std::map<Context, CommunicatorPtr> by_context;
};

Context context_of_tag(std::string_view tag, std::uint64_t distinction) {
  Context context = derive_context(communicators().world()->context(), distinction);
  for (const char letter : tag) {
    context = derive_context(context, static_cast<unsigned char>(letter));
  }
  return context;
}

Member meeting_place(const GroupPtr& group, std::string_view tag) {
  const Context context =
      derive_context(context_of_tag(tag, groups_distinction), group->fingerprint());
  CommunicatorPtr& place = simulation().service<MeetingPlaces>().by_context[context];
  if (place == nullptr) {
    place = std::make_shared<Communicator>(context, group);
  }
  return {place.get(), group->rank_of(simulation().rank())};
}

}  // namespace

Membership create_from_tagged_group(const GroupPtr& group, std::string_view tag) {
  return group->contains(simulation().rank()) ? duplicate(meeting_place(group, tag)) : Membership{};
}

Membership join_tagged_groups(const GroupPtr& local, int leader, Rank remote_leader,
                              std::string_view tag) {
  const Member member = meeting_place(local, tag);
  const Member world = communicators().world();
  const CommunicatorPtr bridge =
      member.rank == leader ? std::make_shared<Communicator>(
                                  context_of_tag(tag, bridges_distinction), world->shared_group())
                            : nullptr;
  return create_intercommunicator(
      member, leader, {.comm = {bridge.get(), world.rank}, .remote_leader = remote_leader});
}

}  // namespace mupi
