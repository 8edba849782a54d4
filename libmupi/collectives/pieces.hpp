// Packed blocks that lie one after another, at addresses that hold whichever rank runs.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "libmupi/collectives/blocks.hpp"
#include "libmupi/collectives/packed.hpp"
#include "libmupi/collectives/range.hpp"

namespace mupi::collectives {

class Pieces {
 public:
  Pieces() = default;
  // The packed form of the blocks, at `data`, which may be null if only sizes are asked for.
  Pieces(std::byte* data, const Blocks& blocks) : data_(data), size_(blocks.size()) {
    if (blocks.layout() == Blocks::Layout::uniform) {
      each_ = size_ == 0 ? 0 : blocks[0].bytes();
      return;
    }
    offsets_.resize(size_ + 1);
    for (int index = 0; index < size_; ++index) {
      offsets_[index + 1] = offsets_[index] + blocks[index].bytes();
    }
  }

  // So many bytes in pieces of one size, of which the last may be shorter or empty.
  Pieces(std::byte* data, std::size_t bytes, int size)
      : data_(data), size_(size), each_((bytes + size - 1) / size), limit_(bytes) {}
  // `size` pieces, each of which reaches from the piece `first_of(index)` to the next one's first.
  [[nodiscard]] Pieces regrouped(int size, const auto& first_of) const {
    const std::size_t start = offset(first_of(0));
    Pieces groups(data_ == nullptr ? nullptr : data_ + start, 0, size);
    for (int index = 0; index <= size; ++index) {
      groups.offsets_.push_back(offset(first_of(index)) - start);
    }
    return groups;
  }

  [[nodiscard]] std::byte* data() const { return data_; }
  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] bool is_uniform() const { return offsets_.empty(); }
  [[nodiscard]] std::size_t offset(int index) const {
    return offsets_.empty() ? std::min(each_ * index, limit_) : offsets_[index];
  }
  [[nodiscard]] std::size_t bytes() const { return offset(size_); }
  [[nodiscard]] Space range(Range blocks) const {
    return {data_ + offset(blocks.first), data_ + offset(blocks.end())};
  }
  [[nodiscard]] Space operator[](int index) const { return range({index, 1}); }
  [[nodiscard]] Space all() const { return range(whole()); }
  [[nodiscard]] Range whole() const { return {0, size_}; }
  // The pieces of some shares, if all are divided into so many nearly equal ones.
  [[nodiscard]] Range share(Range shares, int of) const {
    const auto start = [&](std::int64_t share) { return static_cast<int>(share * size_ / of); };
    return {start(shares.first), start(shares.end()) - start(shares.first)};
  }
  // The same for one share, if the longer shares come first.
  [[nodiscard]] Range share_longer_first(int share, int of) const {
    const int longer = size_ % of;
    return {(share * (size_ / of)) + std::min(share, longer),
            (size_ / of) + (share < longer ? 1 : 0)};
  }
  // Of so many pieces, rounded down.
  [[nodiscard]] std::size_t mean_bytes(int count) const {
    return count == 0 ? 0 : (bytes() / size_ * count) + (bytes() % size_ * count / size_);
  }

  // Here a range may wrap round the end, and go on at the first piece.
  [[nodiscard]] bool wraps(Range blocks) const { return blocks.end() > size_; }
  [[nodiscard]] std::size_t bytes(Range blocks) const {
    const std::size_t end =
        wraps(blocks) ? bytes() + offset(blocks.end() - size_) : offset(blocks.end());
    return end - offset(blocks.first);
  }
  [[nodiscard]] std::pair<Space, Space> wrapped(Range blocks) const {
    const int beyond = wraps(blocks) ? blocks.end() - size_ : 0;
    return {range({blocks.first, blocks.count - beyond}), range({0, beyond})};
  }

 private:
  std::byte* data_ = nullptr;
  int size_ = 0;
  std::size_t each_ = 0;
  std::size_t limit_ = SIZE_MAX;
  std::vector<std::size_t> offsets_;
};

inline constinit const Pieces no_pieces;

}  // namespace mupi::collectives
