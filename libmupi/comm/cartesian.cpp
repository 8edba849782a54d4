#include "libmupi/comm/cartesian.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>

#include "libmupi/error.hpp"
#include "libmupi/support/constants.hpp"

namespace mupi {
namespace {

int wrap_around(std::int64_t coordinate, int size) {
  return static_cast<int>(((coordinate % size) + size) % size);
}

std::vector<int> falling_prime_factors(int number) {
  std::vector<int> factors;
  for (int factor = 2; factor <= number / factor; ++factor) {
    for (; number % factor == 0; number /= factor) {
      factors.push_back(factor);
    }
  }
  if (number > 1) {
    factors.push_back(number);
  }
  std::ranges::reverse(factors);
  return factors;
}

}  // namespace

Neighbors Cartesian::neighbors(int rank) const {
  std::vector<int> ranks;
  ranks.reserve(2 * dimensions_.size());
  for (std::size_t dimension = 0; dimension < dimensions_.size(); ++dimension) {
    ranks.push_back(shifted(rank, dimension, -1));
    ranks.push_back(shifted(rank, dimension, 1));
  }
  return {.sources = ranks, .destinations = ranks};
}

int Cartesian::stride(std::size_t dimension) const {
  int product = 1;
  for (const Dimension& later : dimensions().subspan(dimension + 1)) {
    product *= later.size;
  }
  return product;
}

int Cartesian::coordinate(int rank, std::size_t dimension) const {
  return rank / stride(dimension) % dimensions_[dimension].size;
}

int Cartesian::rank_at(std::span<const int> coordinates) const {
  int rank = 0;
  for (std::size_t index = 0; index < dimensions_.size(); ++index) {
    const auto [size, periodic] = dimensions_[index];
    const int wrapped = wrap_around(coordinates[index], size);
    if (!periodic && wrapped != coordinates[index]) {
      throw MpiError(ErrorClass::arg,
                     fmt::format("coords[{}] is {}, but that dimension has size {} and no period",
                                 index, coordinates[index], size));
    }
    rank = (rank * size) + wrapped;
  }
  return rank;
}

int Cartesian::shifted(int rank, std::size_t dimension, std::int64_t steps) const {
  const int from = coordinate(rank, dimension);
  const int to = wrap_around(from + steps, dimensions_[dimension].size);
  if (!dimensions_[dimension].periodic && to != from + steps) {
    return proc_null;
  }
  return rank + ((to - from) * stride(dimension));
}

int grid_size(std::span<const int> sizes, int available) {
  std::int64_t product = 1;
  for (const int size : sizes) {
    if (size <= 0) {
      throw MpiError(ErrorClass::dims, fmt::format("dims holds {}, which is not positive", size));
    }
    product *= size;
    if (product > available) {
      throw MpiError(ErrorClass::arg,
                     fmt::format("dims needs more than the communicator's {} ranks", available));
    }
  }
  return static_cast<int>(product);
}

// Each prime factor, from the largest down, goes to the dimension that is then the smallest. That
// is not always the squarest grid, but it is the one that the program gets under Open MPI.
void choose_grid(int ranks, std::span<int> sizes) {
  const auto refuse = [ranks] {
    throw MpiError(ErrorClass::dims,
                   fmt::format("no grid of {} ranks has the sizes given in dims", ranks));
  };
  int left = ranks;
  for (const int size : sizes) {
    if (size < 0 || (size > 0 && left % size != 0)) {
      refuse();
    }
    left /= std::max(size, 1);
  }
  std::vector<int> chosen(std::ranges::count(sizes, 0), 1);
  if (left < 1 || (chosen.empty() && left != 1)) {
    refuse();
  }
  for (const int factor : falling_prime_factors(left)) {
    *std::ranges::min_element(chosen) *= factor;
  }
  std::ranges::sort(chosen, std::greater());
  auto next = chosen.begin();
  for (int& size : sizes) {
    size = size == 0 ? *next++ : size;
  }
}

}  // namespace mupi
