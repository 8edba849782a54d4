// Lists the messages of an algorithm on a tree, on a sample of the nodes.

#include <ranges>
#include <utility>
#include <vector>

#include "libmupi/collectives/cost/pattern.hpp"

namespace mupi::collectives::cost {
namespace {

constexpr int no_edge = -1;

class TreeLister {
 public:
  TreeLister(TreePattern& pattern, const Sample& sample, int segments)
      : pattern_(pattern), sample_(sample), segments_(segments), traffic_(sample.node_numbers()) {}

  Traffic list() && {
    std::vector<int> upper_edges;
    for (int place = 0; place < sample_.places(); ++place) {
      const int rank = sample_.rank_at(place);
      const int parent = pattern_.parent(rank);
      upper_edges.push_back(parent == proc_null ? no_edge
                                                : add_edge(sample_.place_of(parent), place, rank));
    }
    std::vector<int> children;
    std::vector<int> lower_edges;
    for (int place = 0; place < sample_.places(); ++place) {
      pattern_.list_children(sample_.rank_at(place), children);
      lower_edges.clear();
      for (const int child : children) {
        const int below = sample_.place_of(child);
        lower_edges.push_back(below != Sample::none ? upper_edges[below]
                                                    : add_edge(place, Traffic::outside, child));
      }
      std::erase(lower_edges, no_edge);
      for (int segment = 0; segment < segments_; ++segment) {
        pass_on(place, upper_edges[place], lower_edges, segment);
      }
    }
    traffic_.finish();
    return std::move(traffic_);
  }

 private:
  // Gives the message of its first segment, which those of the others follow.
  int add_edge(int above, int below, int child) {
    std::optional<MessageKind> kind = pattern_.edge(child);
    if (!kind) {
      return no_edge;
    }
    const std::vector<int>& nodes = sample_.node_numbers();
    kind->between_nodes = below == Traffic::outside || nodes[above] != nodes[below];
    const int first = static_cast<int>(traffic_.messages().size());
    for (int segment = 0; segment < segments_; ++segment) {
      pattern_.is_inwards() ? traffic_.add(below, above, *kind) : traffic_.add(above, below, *kind);
    }
    return first;
  }

  void pass_on(int place, int upper, std::span<const int> lower, int segment) {
    const std::span<const int> uppers(&upper, upper == no_edge ? 0 : 1);
    for (const int edge : pattern_.is_inwards() ? lower : uppers) {
      traffic_.receive(edge + segment);
      traffic_.wait(place);
    }
    for (const int edge : (pattern_.is_inwards() ? uppers : lower) | std::views::reverse) {
      traffic_.send(edge + segment);
    }
    traffic_.wait(place);
  }

  TreePattern& pattern_;
  const Sample& sample_;
  int segments_;
  Traffic traffic_;
};

}  // namespace

Traffic traffic_of(TreePattern& pattern, const Sample& sample, int segments) {
  return TreeLister(pattern, sample, segments).list();
}

}  // namespace mupi::collectives::cost
