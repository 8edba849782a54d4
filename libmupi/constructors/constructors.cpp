#include "libmupi/constructors/constructors.hpp"

#include <algorithm>
#include <map>
#include <tuple>
#include <unordered_map>
#include <vector>

#include "libmupi/collectives/assembly.hpp"
#include "libmupi/comm/communicators.hpp"
#include "libmupi/comm/group_algebra.hpp"

namespace mupi {
namespace {

using collectives::assemble;
using collectives::Contributions;

// What sets apart the contexts that are derived straight from a communicator's own.
constexpr std::uint64_t subgroups_distinction = -4;

// A new intracommunicator twice, or the two sides of a new intercommunicator.
struct Sides {
  CommunicatorPtr first;
  CommunicatorPtr second;

  [[nodiscard]] const CommunicatorPtr& for_member_of(const Communicator& parent) const {
    return parent.comes_first() ? first : second;
  }
};

// The communicators that were derived from one without a blocking call of all its members.
struct Derived final : Communicator::Attachment {
  std::map<GroupPtr, CommunicatorPtr> subgroups;
  std::unordered_map<int, std::uint64_t> duplicates_started;  // By each rank.
  std::map<std::uint64_t, std::weak_ptr<Sides>> duplicates;
};

Derived& derived_from(Communicator& parent) {
  std::unique_ptr<Communicator::Attachment>& slot = parent.subgroup_state();
  if (slot == nullptr) {
    slot = std::make_unique<Derived>();
  }
  return static_cast<Derived&>(*slot);
}

// Assembles a result from nothing but a fresh context, which rank 0 draws.
template <class T, class Make>
std::shared_ptr<T> assemble_with_context(Member member, Make make) {
  const Context drawn = member.rank == 0 ? communicators().draw_context() : 0;
  return assemble<T>(member, member.rank == 0 ? engine::bytes_of(drawn) : engine::Bytes(),
                     [&](const Contributions& all) {
                       engine::Bytes bytes = all[0];
                       return make(engine::take<Context>(bytes));
                     });
}

std::shared_ptr<Sides> copy_of(const Communicator& parent, Context context) {
  if (!parent.is_inter()) {
    const auto copy =
        std::make_shared<Communicator>(context, parent.shared_group(), parent.topology());
    return std::make_shared<Sides>(copy, copy);
  }
  auto [own, remote] =
      Communicator::make_inter(context, parent.shared_group(), parent.shared_peers());
  return parent.comes_first() ? std::make_shared<Sides>(own, remote)
                              : std::make_shared<Sides>(remote, own);
}

Membership membership_in(CommunicatorPtr communicator) {
  const int rank = communicator ? communicator->group().rank_of(simulation().rank()) : undefined;
  return rank == undefined ? Membership{} : Membership{std::move(communicator), rank};
}

void require_subgroup(const Communicator& parent, const GroupPtr& group) {
  if (!groups::is_subset(group, parent.shared_group())) {
    throw MpiError(ErrorClass::group, "group has members that are not in the communicator");
  }
}

struct Choice {
  int color;
  int key;
};

struct Chooser {
  Choice choice;
  int rank;  // Among all who take part.

  bool operator<(const Chooser& other) const {
    return std::tie(choice.color, choice.key, rank) <
           std::tie(other.choice.color, other.choice.key, other.rank);
  }
};

// The new communicators that have a member on this worker, by colour.
using Parts = std::unordered_map<int, Sides>;

// `choosers` share a colour, and those of the parent's second side, if any, have ranks from
// `border`.
Sides make_part(std::span<const Chooser> choosers, const Group& everyone, int border,
                Context context, const std::shared_ptr<const Topology>& topology) {
  Group::Builder first;
  Group::Builder second;
  for (const Chooser& chooser : choosers) {
    (chooser.rank < border ? first : second).add(everyone.world_rank(chooser.rank));
  }
  const GroupPtr first_group = first.finish();
  if (border == everyone.size()) {
    const auto part = std::make_shared<Communicator>(context, first_group, topology);
    return {part, part};
  }
  if (first_group->size() == 0 || first_group->size() == std::ssize(choosers)) {
    return {};
  }
  auto [first_side, second_side] = Communicator::make_inter(context, first_group, second.finish());
  return {std::move(first_side), std::move(second_side)};
}

std::shared_ptr<Parts> make_parts(Member parent, const Contributions& all,
                                  const std::shared_ptr<const Topology>& topology) {
  const Group& everyone = parent.in_whole()->group();
  const int border = parent->comes_first() ? parent->size() : parent->peers().size();
  std::vector<Chooser> choosers;
  choosers.reserve(everyone.size());
  for (int rank = 0; rank < everyone.size(); ++rank) {
    engine::Bytes bytes = all[rank];
    if (const auto choice = engine::take<Choice>(bytes); choice.color != undefined) {
      choosers.push_back({choice, rank});
    }
  }
  if (!std::is_sorted(choosers.begin(), choosers.end())) {
    std::sort(choosers.begin(), choosers.end());
  }

  engine::Bytes drawn = all[0].subspan(sizeof(Choice));
  const auto context = engine::take<Context>(drawn);
  auto parts = std::make_shared<Parts>();
  for (auto begin = choosers.begin(); begin != choosers.end();) {
    const int color = begin->choice.color;
    const auto end = std::find_if(begin, choosers.end(),
                                  [&](const Chooser& next) { return next.choice.color != color; });
    if (std::any_of(begin, end, [&](const Chooser& chooser) {
          return simulation().engine().is_local(everyone.world_rank(chooser.rank));
        })) {
      parts->emplace(color, make_part({begin, end}, everyone, border,
                                      derive_context(context, color), topology));
    }
    begin = end;
  }
  return parts;
}

}  // namespace

Membership duplicate(Member parent) {
  const auto sides = assemble_with_context<Sides>(
      parent.in_whole(), [&](Context context) { return copy_of(*parent.communicator, context); });
  return {sides->for_member_of(*parent.communicator), parent.rank};
}

// MPI_Comm_idup returns its handle at once, so the context derives from a count of its calls.
std::pair<Membership, RequestPtr> start_duplicate(Member parent) {
  const Member whole = parent.in_whole();
  Derived& derived = derived_from(*whole.communicator);
  const std::uint64_t number = derived.duplicates_started[whole.rank]++;
  std::shared_ptr<Sides> sides = derived.duplicates[number].lock();
  if (sides == nullptr) {
    std::erase_if(derived.duplicates, [](const auto& entry) { return entry.second.expired(); });
    sides = copy_of(*parent.communicator, derive_context(parent->context(), number));
    derived.duplicates[number] = sides;
  }
  // The request keeps the sides alive until every member has found them.
  return {Membership{sides->for_member_of(*parent.communicator), parent.rank},
          collectives::start_assembly(whole, {}, [sides](collectives::Assembly& /*all*/) {})};
}

Membership split(Member parent, int color, int key) {
  return split(parent, color, key, [] { return nullptr; });
}

Membership split(Member parent, int color, int key, MakeTopology topology) {
  const Member whole = parent.in_whole();
  const struct {
    Choice choice;
    Context context;
  } mine{{color, key}, whole.rank == 0 ? communicators().draw_context() : 0};
  const auto parts = assemble<Parts>(
      whole, whole.rank == 0 ? engine::bytes_of(mine) : engine::bytes_of(mine.choice),
      [&](const Contributions& all) { return make_parts(parent, all, topology()); });
  if (color == undefined) {
    return {};
  }
  return membership_in(parts->at(color).for_member_of(*parent.communicator));
}

Membership take_first(Member parent, int count, MakeTopology topology) {
  auto made = assemble_with_context<Communicator>(parent, [&](Context context) {
    Group::Builder members;
    members.add_from(parent->group(), 0, count);
    return std::make_shared<Communicator>(context, members.finish(), topology());
  });
  return parent.rank < made->size() ? Membership{std::move(made), parent.rank} : Membership{};
}

Membership create_from_group(Member parent, const GroupPtr& group) {
  require_subgroup(*parent.communicator, group);
  const int rank = group->rank_of(simulation().rank());
  if (parent->is_inter()) {
    return split(parent, rank == undefined ? undefined : 0, rank);
  }
  struct ByGroup {
    Context context;
    std::map<GroupPtr, CommunicatorPtr> made;
  };
  const auto all = assemble_with_context<ByGroup>(
      parent, [](Context context) { return std::make_shared<ByGroup>(ByGroup{context, {}}); });
  if (rank == undefined) {
    return {};
  }
  CommunicatorPtr& made = all->made[group];
  if (made == nullptr) {
    made =
        std::make_shared<Communicator>(derive_context(all->context, group->fingerprint()), group);
  }
  return {made, rank};
}

Membership create_within_group(Member parent, const GroupPtr& group) {
  require_subgroup(*parent.communicator, group);
  const int rank = group->rank_of(simulation().rank());
  if (rank == undefined) {
    return {};
  }
  CommunicatorPtr& subgroup_parent = derived_from(*parent.communicator).subgroups[group];
  if (subgroup_parent == nullptr) {
    const Context subgroups = derive_context(parent->context(), subgroups_distinction);
    subgroup_parent =
        std::make_shared<Communicator>(derive_context(subgroups, group->fingerprint()), group);
  }
  return duplicate({subgroup_parent.get(), rank});
}

Membership merge(Member inter, bool high) {
  // Only a first side that asks to be high, against one that does not, changes the order.
  const Member whole = inter.in_whole();
  const int border = inter->comes_first() ? inter->size() : inter->peers().size();
  const struct {
    Context context;
    std::uint64_t high;
  } mine{whole.rank == 0 ? communicators().draw_context() : 0, high ? 1U : 0U};
  return membership_in(assemble<Communicator>(
      whole, inter.rank == 0 ? engine::bytes_of(mine) : engine::Bytes(),
      [&](const Contributions& all) {
        const auto said_by = [&](int rank) {
          engine::Bytes bytes = all[rank];
          return engine::take<std::remove_const_t<decltype(mine)>>(bytes);
        };
        const int start = said_by(0).high > said_by(border).high ? border : 0;
        Group::Builder members;
        members.add_from(whole->group(), start, whole->size() - start);
        members.add_from(whole->group(), 0, start);
        return std::make_shared<Communicator>(said_by(0).context, members.finish());
      }));
}

}  // namespace mupi
