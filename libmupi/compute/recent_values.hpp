// The last few values of a series, and the range in which they lie when outliers are left aside.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>

namespace mupi::compute {

struct Range {
  double low = 0;
  double high = 0;

  [[nodiscard]] double clamp(double value) const { return std::clamp(value, low, high); }
};

template <std::size_t Capacity>
class RecentValues {
 public:
  using Values = std::array<float, Capacity>;

  void add(double value) { values_[added_++ % Capacity] = static_cast<float>(value); }
  [[nodiscard]] std::size_t added() const { return added_; }
  [[nodiscard]] std::size_t size() const { return std::min(added_, Capacity); }

  // The values between the quartiles, in order. There must be at least one.
  std::span<const float> middle_half(Values& storage) const {
    storage = values_;
    std::sort(storage.begin(), storage.begin() + size());
    const std::size_t quarter = (size() + 1) / 4;
    return std::span(storage).subspan(quarter, size() - (2 * quarter));
  }

 private:
  Values values_{};
  std::size_t added_ = 0;
};

class UsualRange {
 public:
  // Whether the range was worked out anew. Sorting is dear, so a long series does that in steps.
  bool add(double value) {
    recent_.add(value);
    if (recent_.added() > capacity && recent_.added() % (capacity / 4) != 0) {
      return false;
    }
    // Half the distance between the quartiles, added on either side, spans an even distribution.
    RecentValues<capacity>::Values storage;
    const std::span<const float> middle = recent_.middle_half(storage);
    const double reach = (middle.back() - middle.front()) / 2;
    range_ = {.low = std::max(middle.front() - reach, 0.0), .high = middle.back() + reach};
    return true;
  }
  [[nodiscard]] bool is_known() const { return recent_.added() >= 3; }
  [[nodiscard]] const Range& range() const { return range_; }

 private:
  static constexpr std::size_t capacity = 32;

  RecentValues<capacity> recent_;
  Range range_;
};

}  // namespace mupi::compute
