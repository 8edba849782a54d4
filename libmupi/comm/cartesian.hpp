// A Cartesian grid of ranks in row-major order, and the choice of a grid's shape.
#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "libmupi/comm/topology.hpp"

namespace mupi {

class Cartesian final : public Topology {
 public:
  struct Dimension {
    int size;
    bool periodic;
  };

  explicit Cartesian(std::vector<Dimension> dimensions) : dimensions_(std::move(dimensions)) {}

  [[nodiscard]] Kind kind() const override { return Kind::cartesian; }
  [[nodiscard]] Neighbors neighbors(int rank) const override;

  [[nodiscard]] std::span<const Dimension> dimensions() const { return dimensions_; }
  [[nodiscard]] int coordinate(int rank, std::size_t dimension) const;
  // Wraps periodic coordinates, and throws MpiError for another that is off the grid.
  [[nodiscard]] int rank_at(std::span<const int> coordinates) const;
  // proc_null past an edge.
  [[nodiscard]] int shifted(int rank, std::size_t dimension, std::int64_t steps) const;

 private:
  [[nodiscard]] int stride(std::size_t dimension) const;

  std::vector<Dimension> dimensions_;
};

// The number of ranks in a grid. Throws MpiError unless it lies between 1 and `available`.
int grid_size(std::span<const int> sizes, int available);
// Fills in the sizes that are zero, in falling order, so that the product is `ranks`.
void choose_grid(int ranks, std::span<int> sizes);

}  // namespace mupi
