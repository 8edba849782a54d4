// The last few values of a series.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <limits>
#include <span>

namespace mupi::compute {

template <std::size_t Capacity>
class RecentValues {
 public:
  using Values = std::array<float, Capacity>;

  void add(double value) { values_[added_++ % Capacity] = static_cast<float>(value); }
  [[nodiscard]] std::size_t added() const { return added_; }
  [[nodiscard]] std::size_t size() const { return std::min(added_, Capacity); }

  // The values between the quartiles, in order. There must be at least one.
  std::span<const float> middle_half(Values& storage) const {
    storage.fill(std::numeric_limits<float>::infinity());
    std::copy_n(values_.begin(), size(), storage.begin());
    std::sort(storage.begin(), storage.end());
    const std::size_t quarter = (size() + 1) / 4;
    return std::span(storage).subspan(quarter, size() - (2 * quarter));
  }

 private:
  Values values_{};
  std::size_t added_ = 0;
};

}  // namespace mupi::compute
