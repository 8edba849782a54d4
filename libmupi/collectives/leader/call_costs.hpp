// The costs of the collective calls on one group. They depend on the machine and the group alone,
// and the latest are kept.
#pragma once

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "libmupi/collectives/leader/critical_paths.hpp"
#include "libmupi/collectives/leader/lags.hpp"
#include "libmupi/collectives/leader/tree_costs.hpp"
#include "libmupi/collectives/selection.hpp"

namespace mupi::collectives::leader {

// The first members leave at the latest of each one's arrival plus its path.
struct Timing {
  CriticalPaths paths;
  std::shared_ptr<Lags> lags{};  // Null if all leave together.
  Duration routes{};             // What a topology's routers add for all.
};

class CallCosts {
 public:
  CallCosts(Simulation& simulation, const Group& group);

  // Of a call without a root.
  Timing timing(const Signature& signature, const Pieces& data);
  // Of one on a tree.
  std::shared_ptr<TreeCosts> tree(const Signature& signature);
  // What so many bytes add to a message across the whole group.
  Duration transfer(std::size_t bytes) { return path_finder_.transfer(bytes); }

  // What a correction above 1 adds to a member's part in a call that runs as messages.
  Duration correction(const Signature& signature, const Pieces& data, int rank);
  // For observers: what a rooted call takes when every member is ready, and zero for another. A
  // member sees only its own messages, and would count the depth of the tree as waiting.
  Duration rooted_time(const Signature& signature);

 private:
  const std::shared_ptr<const cost::Layout>& layout();
  Duration route_time();
  const Timing& replayed(const Signature& signature, const Pieces& data);

  Simulation& simulation_;
  const Group& group_;
  Selector& selector_;
  PathFinder path_finder_;
  std::optional<Duration> route_time_;
  std::shared_ptr<const cost::Layout> layout_;
  std::vector<std::pair<Signature, std::shared_ptr<TreeCosts>>> trees_;  // The oldest first.
};

}  // namespace mupi::collectives::leader
