#include "libmupi/recording/members.hpp"

#include <span>

#include "libmupi/recording/number_stream.hpp"

namespace mupi::recording {
namespace {

class CheckedGroup {
 public:
  explicit CheckedGroup(Rank ranks) : ranks_(ranks), room_(ranks) {}

  void add(std::int64_t first, int stride, int count) {
    const std::int64_t last = first + (std::int64_t{stride} * (count - std::int64_t{1}));
    room_ -= count;
    require(count > 0 && stride != 0 && room_ >= 0 && first >= 0 && first < ranks_ && last >= 0 &&
                last < ranks_,
            "a group does not fit the job");
    require(first != last_, "a group has a rank twice");
    last_ = last;
    builder_.add(static_cast<Rank>(first), count, stride);
  }

  // NOLINTNEXTLINE(misc-no-recursion): once for each axis.
  void add_subgrid(std::int64_t own, std::span<const int> axes) {
    if (axes.empty()) {
      add(own, 1, 1);
      return;
    }
    const int stride = axes[0];
    const int size = axes[1];
    require(stride > 0 && size > 0 && axes.size() <= 16, "a grid has no such axis");
    const std::int64_t first = own - (own / stride % size * stride);
    if (axes.size() == 2) {
      add(first, stride, size);
      return;
    }
    for (std::int64_t place = 0; place < size; ++place) {
      add_subgrid(first + (place * stride), axes.subspan(2));
    }
  }

  GroupPtr finish() { return builder_.finish(); }

 private:
  Group::Builder builder_;
  Rank ranks_;
  std::int64_t room_;
  std::int64_t last_ = -1;
};

}  // namespace

List runs_of(const Group& group) {
  List list{static_cast<int>(Members::runs)};
  for (const Group::Run& run : group.runs()) {
    list.insert(list.end(), {run.first, run.stride, run.count});
  }
  return list;
}

List distances_of(const Group& group, Rank own) {
  List list{static_cast<int>(Members::around)};
  for (int rank = 0; rank < group.size(); ++rank) {
    list.push_back(group.world_rank(rank) - own);
  }
  return list;
}

GroupPtr group_of(const List& members, Rank own, Rank ranks) {
  CheckedGroup group(ranks);
  const auto numbers = std::span(members).subspan(1);
  switch (static_cast<Members>(members.front())) {
    case Members::runs:
      for (std::size_t at = 0; at < numbers.size(); at += 3) {
        group.add(numbers[at], numbers[at + 1], numbers[at + 2]);
      }
      break;
    case Members::around:
      for (const int distance : numbers) {
        group.add(std::int64_t{own} + distance, 1, 1);
      }
      break;
    case Members::subgrid:
      group.add_subgrid(own, numbers);
  }
  return group.finish();
}

}  // namespace mupi::recording
