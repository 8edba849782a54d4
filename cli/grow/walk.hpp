// Goes through a recorded rank's steps, and knows the members behind each of its handles.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "libmupi/comm/group.hpp"
#include "libmupi/recording/recording.hpp"

namespace mupi::cli {

// Of a communicator, or of the one that a window or file was made from.
struct Scope {
  GroupPtr group;
  int own = 0;           // The rank's number in it.
  bool is_node = false;  // Its members are whichever ranks share a node.
};

struct WalkedStep {
  const recording::Step& step;
  int number;  // In the recording's table.
  const Scope& subject;
  const Scope* made;  // If it makes a communicator of which the rank is a member.
};

class Walker {
 public:
  explicit Walker(const recording::Recording& recording)
      : recording_(recording), groups_(recording.lists.size()) {}

  // Refuses a call that no grown job can have.
  void walk(Rank rank, const std::function<void(const WalkedStep&)>& visit);

  // The world ranks of the step's peers, as in its values and lists.
  [[nodiscard]] Rank world_rank(const WalkedStep& walked, int peer_value) const;
  [[nodiscard]] std::vector<Rank> peers_of(const WalkedStep& walked, Rank rank) const;

 private:
  Scope scope_made_by(const recording::Step& step, const Scope& subject, Rank rank);

  const recording::Recording& recording_;
  std::vector<GroupPtr> groups_;  // By list.
};

// Ends the command: the job cannot be grown, because of the call at that site.
[[noreturn]] void refuse_growth(const NamedSite& site, const std::string& reason);

}  // namespace mupi::cli
