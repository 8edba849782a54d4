#include "libmupi/collectives/cost/sample.hpp"

#include <utility>

#include "libmupi/support/mix.hpp"

namespace mupi::collectives::cost {

Sample::Sample(std::shared_ptr<const Layout> layout, std::int64_t count)
    : layout_(std::move(layout)),
      stretches_(
          static_cast<int>(std::min<std::int64_t>(count == 2 ? 3 : count, layout_->count()))) {
  const std::int64_t inner_nodes = layout_->count() - 2;
  const std::int64_t inner_stretches = stretches_ - 2;
  const auto start_of = [&](std::int64_t stretch) {
    return 1 + (((stretch * inner_nodes) + inner_stretches - 1) / inner_stretches);
  };
  append(0);
  for (std::int64_t stretch = 0; stretch < inner_stretches; ++stretch) {
    // Evenly spaced nodes would all have the same low bits.
    const auto length = static_cast<std::uint64_t>(start_of(stretch + 1) - start_of(stretch));
    append(static_cast<int>(start_of(stretch) + (mix(stretch, inner_nodes) % length)));
  }
  if (stretches_ > 1) {
    append(layout_->count() - 1);
  }
}

void Sample::include(int rank) {
  if (place_of(rank) == none) {
    included_[layout_->node_of(rank)] = static_cast<int>(firsts_.size()) - 1;
    append(layout_->node_of(rank));
  }
}

void Sample::append(int node) {
  for (int index = 0; index < layout_->size_of(node); ++index) {
    ranks_.push_back(layout_->member(node, index));
    node_numbers_.push_back(static_cast<int>(firsts_.size()) - 1);
  }
  firsts_.push_back(places());
}

int Sample::number_for(int node) const {
  if (is_whole()) {
    return node;
  }
  if (const auto own = included_.find(node); own != included_.end()) {
    return own->second;
  }
  if (stretches_ == 1 || node == 0) {
    return 0;
  }
  return static_cast<int>(1 + (std::int64_t{node - 1} * (stretches_ - 2) / (layout_->count() - 2)));
}

}  // namespace mupi::collectives::cost
