#include "cli/grow/walk.hpp"

#include <algorithm>
#include <map>

#include "cli/support/failure.hpp"
#include "cli/support/text.hpp"
#include "libmupi/recording/members.hpp"
#include "libmupi/recording/number_stream.hpp"

namespace mupi::cli {

using recording::none;
using recording::Peer;
using recording::require;
using recording::Role;
using recording::Step;

void refuse_growth(const NamedSite& site, const std::string& reason) {
  fail(ExitCode::failure, "cannot grow {}: {}", printable(site.text()), reason);
}

Scope Walker::scope_made_by(const Step& step, const Scope& subject, Rank rank) {
  const int list = step.value(Role::members);
  require(list != none, "a communicator has no members");
  if (groups_[list] == nullptr) {
    groups_[list] = recording::group_of(recording_.lists[list], rank, recording_.ranks());
  }
  const GroupPtr& group = groups_[list];
  require(group->contains(rank), "a rank is not in its own communicator");
  if (subject.is_node && group != subject.group) {
    refuse_growth(recording_.sites[step.site], "it divides the ranks of a node");
  }
  return {group, group->rank_of(rank),
          subject.is_node || step.form->doubt == recording::Doubt::node};
}

void Walker::walk(Rank rank, const std::function<void(const WalkedStep&)>& visit) {
  std::map<int, Scope> scopes{{recording::world_slot, {Group::range(0, recording_.ranks()), rank}},
                              {recording::self_slot, {Group::range(rank, 1)}}};
  for (const int number : recording_.sequence(rank)) {
    const Step& step = recording_.steps[number];
    const recording::CallForm& form = *step.form;
    if (form.find(Role::bridge) || form.find(Role::edges) || form.find(Role::targets)) {
      refuse_growth(recording_.sites[step.site],
                    form.find(Role::bridge)
                        ? "it makes an intercommunicator"
                        : "it takes an irregular graph, by the numbers of ranks");
    }
    const auto found = scopes.find(form.find(Role::handle) ? step.value(Role::handle) : 0);
    require(found != scopes.end(), "a call has no communicator");
    const Scope subject = found->second;
    const int slot = form.find(Role::made) ? step.value(Role::made) : none;
    const bool makes_communicator = slot != none && form.find(Role::members);
    if (slot != none) {
      scopes[slot] = makes_communicator ? scope_made_by(step, subject, rank) : subject;
    }
    visit({step, number, subject, makes_communicator ? &scopes[slot] : nullptr});
  }
}

Rank Walker::world_rank(const WalkedStep& walked, int peer_value) const {
  const Scope& scope = walked.subject;
  if (scope.is_node) {
    refuse_growth(recording_.sites[walked.step.site], "its partner is one of the ranks of a node");
  }
  const int peer = Peer::of(peer_value, scope.own);
  require(peer >= 0 && peer < scope.group->size(), "a peer is not in its communicator");
  return scope.group->world_rank(peer);
}

std::vector<Rank> Walker::peers_of(const WalkedStep& walked, Rank rank) const {
  const Step& step = walked.step;
  std::vector<Rank> peers;
  const auto add = [&](int value) {
    if (Peer::is_rank(value)) {
      peers.push_back(world_rank(walked, value));
    }
  };
  for (std::size_t place = 0; place < step.values.size(); ++place) {
    const Role role = step.form->value_roles[place];
    const int value = step.values[place];
    if (role == Role::destination || role == Role::source) {
      add(value);
    } else if (role == Role::peers) {
      std::ranges::for_each(recording_.lists[value], add);
    } else if (role == Role::group && !step.form->find(Role::members)) {
      const GroupPtr group = recording::group_of(recording_.lists[value], rank, recording_.ranks());
      for (int member = 0; member < group->size(); ++member) {
        peers.push_back(group->world_rank(member));
      }
    }
  }
  return peers;
}

}  // namespace mupi::cli
