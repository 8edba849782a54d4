// A call's algorithm, reduced to as much of its traffic as tells its time. Pricing it for a machine
// takes a bounded time, however many ranks and rounds there are.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "libmupi/collectives/cost/pattern.hpp"

namespace mupi::collectives::cost {

// When each member leaves a call that all have entered together.
struct Exits {
  std::shared_ptr<const Sample> sample;
  std::vector<Duration> by_place;

  [[nodiscard]] Duration of(int rank) const { return by_place[sample->stand_in(rank)]; }
  [[nodiscard]] Duration mean() const;
};

struct Queueing {
  struct Edge {
    Duration delay;
    std::size_t bytes = 0;
  };

  std::shared_ptr<const Sample> sample;
  std::vector<Edge> by_place;
  Duration busiest;  // The longest that the call holds any one queue.

  [[nodiscard]] Duration delay(int child, std::size_t bytes) const {
    const Edge& edge = by_place[sample->stand_in(child)];
    return edge.bytes == bytes ? edge.delay : Duration();
  }
};

// The data of a call whose blocks are all equal, as its plan sees it.
Pieces even_data(const Signature& signature, int ranks, std::size_t item_bytes);

class Outline {
 public:
  // The plan must have a phase.
  Outline(const std::shared_ptr<const Layout>& layout, const Plan& plan, const Pieces& data);

  [[nodiscard]] std::size_t messages() const;
  // The exits depend on the machine through these alone.
  [[nodiscard]] std::vector<Price> prices(const Machine& machine) const;
  // With a correction by the factor. Nobody leaves before `least`.
  [[nodiscard]] Exits exits(std::span<const Price> prices, double factor,
                            Duration least = {}) const;
  // By rank: the longest chain of messages from its entry to any exit. Empty if too little of the
  // traffic is here to tell.
  [[nodiscard]] std::vector<Duration> paths(std::span<const Price> prices) const;
  // For a plan of one tree: what the queues add to the message between each member and its parent.
  [[nodiscard]] Queueing queueing(std::span<const Price> prices) const;

 private:
  // A long pattern is listed at two shorter lengths, and its time grows as it does between them.
  struct Stage {
    std::shared_ptr<const Sample> sample;
    Traffic traffic;
    std::optional<Traffic> half;
    double more_halves = 0;
    bool grows_alike = true;  // For all members.
    bool is_inwards = false;
  };

  static Stage stage_of(const std::shared_ptr<const Layout>& layout, RoundsPattern pattern);
  static Stage stage_of(const std::shared_ptr<const Layout>& layout, TreePattern pattern);

  std::vector<Stage> stages_;
};

}  // namespace mupi::collectives::cost
