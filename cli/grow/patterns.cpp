// A pattern is a step with one more value, the axes of its subject.
#include "cli/grow/patterns.hpp"

#include <algorithm>
#include <limits>
#include <map>

#include "cli/grow/walk.hpp"
#include "libmupi/datatype/datatype.hpp"

namespace mupi::cli {
namespace {

using recording::Builder;
using recording::List;
using recording::none;
using recording::Peer;
using recording::Recording;
using recording::Role;
using recording::Step;
using recording::Type;

constexpr int of_node = 1 << most_axes;  // In place of axes.
constexpr int last_rank = -100;          // In place of a root.
constexpr int digits = 16;               // Of an offset along one axis.

int number_of(const Point& offset) {
  int number = 0;
  for (const int step : offset) {
    number = (number * digits) + step + (digits / 2);
  }
  return number;
}

Point moved(Point point, int offset) {
  for (std::size_t axis = most_axes; axis-- > 0; offset /= digits) {
    point.at(axis) += (offset % digits) - (digits / 2);
  }
  return point;
}

// The size of a derived type may be what grows, as a face of a grid does. So it counts as so many
// of its elements, unless a user's function reduces it.
std::int64_t elements_in(const Step& step, const Type& type) {
  const auto unit =
      static_cast<std::int64_t>(Datatype::basic(static_cast<Basic>(type.element)).size());
  const bool is_reduced = step.form->is_collective && step.form->find(Role::operation);
  return type.is_predefined || is_reduced ? none : type.bytes / unit;
}

// Makes the patterns of one rank.
class Abstraction {
 public:
  Abstraction(const Recording& recording, const Grid& grid, const Walker& walker, Builder& builder,
              Rank rank)
      : recording_(recording), grid_(grid), walker_(walker), builder_(builder), rank_(rank) {}

  int pattern_of(const WalkedStep& walked) {
    Step pattern = builder_.adopt(recording_, walked.step);
    for (std::size_t place = 0; place < pattern.values.size(); ++place) {
      pattern.values[place] = value_of(walked, pattern.form->value_roles[place],
                                       walked.step.values[place], pattern.values[place]);
    }
    pattern.values.push_back(axes_of(walked.subject));
    return builder_.add(pattern);
  }

 private:
  [[nodiscard]] int axes_of(const Scope& scope) const {
    return scope.is_node ? of_node : static_cast<int>(grid_.axes_of(*scope.group).value_or(0));
  }

  [[nodiscard]] int offset_to(const WalkedStep& walked, int peer) const {
    return Peer::is_rank(peer) ? number_of(grid_.offset(rank_, walker_.world_rank(walked, peer)))
                               : peer;
  }

  int list_of(const List& list, const auto& entry_for) {
    List changed(list.size());
    std::ranges::transform(list, changed.begin(), entry_for);
    return builder_.add_list(changed);
  }

  int value_of(const WalkedStep& walked, Role role, int value, int adopted) {
    const Step& step = walked.step;
    if (recording::is_list(role) && value == none) {
      return none;
    }
    switch (role) {
      case Role::counts:
      case Role::own_counts:
        if (recording_.lists[value].size() != 1) {
          refuse_growth(recording_.sites[step.site],
                        "its sizes differ from one member to the next");
        }
        return 0;
      case Role::count:
      case Role::source_counts:
      case Role::destination_counts:
      case Role::key:
        return 0;
      case Role::color:
        return walked.made != nullptr ? 0 : undefined;
      case Role::type: {
        const Type& type = recording_.types[value];
        const auto unit =
            static_cast<std::int64_t>(Datatype::basic(static_cast<Basic>(type.element)).size());
        return elements_in(step, type) == none ? adopted
                                               : builder_.add(Type{type.element, unit, true});
      }
      case Role::destination:
      case Role::source:
        return offset_to(walked, value);
      case Role::root:
        return value != 0 && value == walked.subject.group->size() - 1 && !walked.subject.is_node
                   ? last_rank
                   : value;
      case Role::peers:
        return list_of(recording_.lists[value], [&](int peer) { return offset_to(walked, peer); });
      case Role::dimensions:
        return list_of(recording_.lists[value], [](int size) { return size == 1 ? 1 : 0; });
      case Role::group:
        if (!step.form->find(Role::members)) {
          return list_of(walker_.peers_of(walked, rank_),
                         [&](Rank peer) { return number_of(grid_.offset(rank_, peer)); });
        }
        [[fallthrough]];
      case Role::members:
        return walked.made != nullptr ? axes_of(*walked.made) : none;
      default:
        return adopted;
    }
  }

  const Recording& recording_;
  const Grid& grid_;
  const Walker& walker_;
  Builder& builder_;
  Rank rank_;
};

// The reverse, for one pattern.
class Realisation {
 public:
  Realisation(const Recording& tables, const Step& pattern, const Grid& grid, const Point& point,
              Builder& into)
      : tables_(tables),
        pattern_(pattern),
        grid_(grid),
        point_(point),
        into_(into),
        axes_(pattern.values.back()) {}

  int value_of(Role role, int value) {
    if (recording::is_list(role) && value == none) {
      return role == Role::group ? into_.add_list({static_cast<int>(recording::Members::runs)})
                                 : none;
    }
    switch (role) {
      case Role::type:
        return into_.add(tables_.types[value]);
      case Role::types:
        return list_of(value, [this](int type) { return into_.add(tables_.types[type]); });
      case Role::destination:
      case Role::source:
        return peer_at(value, axes_);
      case Role::root:
        return value == last_rank ? Grid{grid_.sizes_along(axes_)}.ranks() - 1 : value;
      case Role::peers:
        return list_of(value, [this](int offset) { return peer_at(offset, axes_); });
      case Role::dimensions:
        return list_of(value, [sizes = grid_.sizes_along(axes_), next = std::size_t{0}](
                                  int size) mutable { return size == 1 ? 1 : sizes.at(next++); });
      case Role::group:
        if (!pattern_.form->find(Role::members)) {
          return list_of(value, [this](int offset) { return peer_at(offset, grid_.all_axes()); },
                         {static_cast<int>(recording::Members::around)});
        }
        if (value == of_node) {
          refuse_growth(tables_.sites[pattern_.site], "it names the ranks of a node");
        }
        [[fallthrough]];
      case Role::members:
        return value == of_node ? none : into_.add_list(grid_.subgrid(value));
      default:
        return recording::is_list(role) ? into_.add_list(tables_.lists[value]) : value;
    }
  }

 private:
  [[nodiscard]] int peer_at(int offset, Axes axes) const {
    return Peer::is_rank(offset)
               ? grid_.rank_at(moved(point_, offset), axes) - grid_.rank_at(point_, axes)
               : offset;
  }

  int list_of(int list, auto entry_for, List start = {}) {
    for (const int entry : tables_.lists[list]) {
      start.push_back(entry_for(entry));
    }
    return into_.add_list(start);
  }

  const Recording& tables_;
  const Step& pattern_;
  const Grid& grid_;
  const Point& point_;
  Builder& into_;
  Axes axes_;
};

}  // namespace

std::vector<recording::Sequence> Patterns::of_ranks(const Recording& recording, const Grid& grid) {
  std::vector<recording::Sequence> all(recording.ranks());
  Walker walker(recording);
  for (Rank rank = 0; rank < recording.ranks(); ++rank) {
    Abstraction abstraction(recording, grid, walker, builder_, rank);
    std::map<std::tuple<int, const Group*, bool>, int> known;
    walker.walk(rank, [&](const WalkedStep& walked) {
      const auto [entry, is_new] =
          known.try_emplace({walked.number, walked.subject.group.get(), walked.subject.is_node});
      if (is_new) {
        entry->second = abstraction.pattern_of(walked);
      }
      all[rank].push_back(entry->second);
    });
  }
  return all;
}

Step Patterns::realise(int pattern, const Grid& grid, const Point& point,
                       const std::vector<List>& counts, Builder& into) const {
  const Step& abstract = step(pattern);
  Realisation realisation(tables(), abstract, grid, point, into);
  Step real{.site = into.add(site(pattern)), .form = abstract.form, .values = {}};
  auto count = counts.begin();
  for (const Role role : real.form->value_roles) {
    const int value = abstract.values[real.values.size()];
    if (role == Role::count) {
      real.values.push_back(count++->front());
    } else if (recording::is_count_list(role) && value != none) {
      real.values.push_back(into.add_list(*count++));
    } else {
      real.values.push_back(realisation.value_of(role, value));
    }
  }
  return real;
}

std::vector<List> counts_of(const Recording& recording, const Step& step) {
  const std::vector<Role>& roles = step.form->value_roles;
  std::vector<List> all;
  for (std::size_t place = 0; place < roles.size(); ++place) {
    const int value = step.values[place];
    if (roles[place] != Role::count && (!recording::is_count_list(roles[place]) || value == none)) {
      continue;
    }
    List& counts =
        all.emplace_back(roles[place] == Role::count ? List{value} : recording.lists[value]);
    const bool has_type = place + 1 < roles.size() && roles[place + 1] == Role::type;
    const std::int64_t elements =
        has_type ? elements_in(step, recording.types[step.values[place + 1]]) : none;
    for (int& count : elements != none ? std::span(counts) : std::span<int>()) {
      if (count != 0 && elements > std::numeric_limits<int>::max() / count) {
        refuse_growth(recording.sites[step.site], "it moves more elements than an int can count");
      }
      count *= static_cast<int>(elements);
    }
  }
  return all;
}

}  // namespace mupi::cli
