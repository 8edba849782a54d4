// An immutable, ordered set of world ranks. It is held as arithmetic runs, so that a range or a
// stride costs a few words at any size, and equal groups are one object in a worker.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "libmupi/support/constants.hpp"

namespace mupi {

class Group;
using GroupPtr = std::shared_ptr<const Group>;

class Group {
 public:
  // The members from rank `start` on are the world ranks first, first + stride, ...
  struct Run {
    Rank first = 0;
    int stride = 1;  // Never zero, and may be negative.
    int count = 0;
    int start = 0;

    [[nodiscard]] Rank at(int index) const { return first + (index * stride); }
    // The rank in the group, or `undefined`.
    [[nodiscard]] int rank_of(Rank world) const {
      int index = world - first;
      if (stride != 1) [[unlikely]] {
        index = index % stride == 0 ? index / stride : -1;
      }
      return index >= 0 && index < count ? start + index : undefined;
    }
    bool operator==(const Run&) const = default;
  };

  // Collects distinct world ranks in order. The runs depend on the members alone, not on the
  // pieces in which they came.
  class Builder {
   public:
    void add(Rank world);
    void add(Rank first, int count, int stride = 1);
    // Adds the members of `group` with ranks first, first + stride, ...
    void add_from(const Group& group, int first, int count, int stride = 1);
    GroupPtr finish();

   private:
    std::vector<Run> runs_;
    int size_ = 0;
  };

  static GroupPtr range(Rank first, int count, int stride = 1);
  static GroupPtr of(std::span<const Rank> members);

  // For Builder, whose finish() is the way to get a group.
  Group(std::vector<Run> runs, std::uint64_t fingerprint);
  Group(const Group&) = delete;
  Group& operator=(const Group&) = delete;
  ~Group();

  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] Rank world_rank(int rank) const {
    return rank < head_.count ? head_.at(rank) : world_rank_past_head(rank);
  }
  // `undefined` for one that is no member.
  [[nodiscard]] int rank_of(Rank world) const {
    return is_strided() ? head_.rank_of(world) : search(world);
  }
  [[nodiscard]] bool contains(Rank world) const { return rank_of(world) != undefined; }

  [[nodiscard]] std::span<const Run> runs() const { return runs_; }
  [[nodiscard]] bool is_strided() const { return head_.count == size_; }
  [[nodiscard]] bool is_range() const { return is_strided() && head_.stride == 1; }
  // A hash of the members in order, the same on all workers.
  [[nodiscard]] std::uint64_t fingerprint() const { return fingerprint_; }

 private:
  [[nodiscard]] const Run& run_of(int rank) const;
  [[nodiscard]] Rank world_rank_past_head(int rank) const;
  [[nodiscard]] int search(Rank world) const;

  Run head_;  // A copy of the first run, which is usually the only one.
  int size_;
  std::uint64_t fingerprint_;
  std::vector<Run> runs_;
  // World rank and rank of each member, sorted. Only a group of many runs makes it, on first use.
  mutable std::vector<std::pair<Rank, int>> index_;
};

}  // namespace mupi
