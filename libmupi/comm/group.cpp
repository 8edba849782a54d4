#include "libmupi/comm/group.hpp"

#include <algorithm>
#include <unordered_map>

#include "libmupi/support/mix.hpp"

namespace mupi {
namespace {

using LiveGroups = std::unordered_multimap<std::uint64_t, std::weak_ptr<const Group>>;

// Never destroyed, since a group may outlive any static object.
LiveGroups& live_groups() {
  static LiveGroups* const groups = std::make_unique<LiveGroups>().release();
  return *groups;
}

std::uint64_t fingerprint_of(std::span<const Group::Run> runs) {
  std::uint64_t hash = 0;
  for (const Group::Run& run : runs) {
    hash = mix(mix(hash, run.first), (std::int64_t{run.stride} << 32) + run.count);
  }
  return hash;
}

}  // namespace

void Group::Builder::add(Rank world) {
  Run* last = runs_.empty() ? nullptr : &runs_.back();
  if (last != nullptr && last->count == 1) {
    last->stride = world - last->first;
  }
  if (last != nullptr && world - last->at(last->count - 1) == last->stride) {
    ++last->count;
  } else {
    runs_.push_back({.first = world, .stride = 1, .count = 1, .start = size_});
  }
  ++size_;
}

void Group::Builder::add(Rank first, int count, int stride) {
  // After three members the last run has this stride, whatever came before.
  const int singly = std::min(count, 3);
  for (int index = 0; index < singly; ++index) {
    add(first + (index * stride));
  }
  if (count > singly) {
    runs_.back().count += count - singly;
    size_ += count - singly;
  }
}

void Group::Builder::add_from(const Group& group, int first, int count, int stride) {
  for (int done = 0; done < count;) {
    const int rank = first + (done * stride);
    const Run& run = group.run_of(rank);
    const int index = rank - run.start;
    const int further = stride > 0 ? (run.count - 1 - index) / stride : index / -stride;
    const int taken = std::min(count - done, further + 1);
    add(run.at(index), taken, taken > 1 ? stride * run.stride : 1);
    done += taken;
  }
}

GroupPtr Group::Builder::finish() {
  const std::uint64_t fingerprint = fingerprint_of(runs_);
  for (auto [entry, end] = live_groups().equal_range(fingerprint); entry != end; ++entry) {
    if (GroupPtr group = entry->second.lock(); group->runs_ == runs_) {
      return group;
    }
  }
  runs_.shrink_to_fit();
  auto group = std::make_shared<const Group>(std::move(runs_), fingerprint);
  live_groups().emplace(fingerprint, group);
  return group;
}

GroupPtr Group::range(Rank first, int count, int stride) {
  Builder builder;
  builder.add(first, count, stride);
  return builder.finish();
}

GroupPtr Group::of(std::span<const Rank> members) {
  Builder builder;
  for (const Rank member : members) {
    builder.add(member);
  }
  return builder.finish();
}

Group::Group(std::vector<Run> runs, std::uint64_t fingerprint)
    : head_(runs.empty() ? Run{} : runs.front()),
      size_(runs.empty() ? 0 : runs.back().start + runs.back().count),
      fingerprint_(fingerprint),
      runs_(std::move(runs)) {}

Group::~Group() {
  for (auto [entry, end] = live_groups().equal_range(fingerprint_); entry != end; ++entry) {
    if (entry->second.expired()) {
      live_groups().erase(entry);
      return;
    }
  }
}

const Group::Run& Group::run_of(int rank) const {
  return *(std::ranges::upper_bound(runs_, rank, {}, &Run::start) - 1);
}

Rank Group::world_rank_past_head(int rank) const {
  const Run& run = run_of(rank);
  return run.at(rank - run.start);
}

int Group::search(Rank world) const {
  constexpr std::size_t few_runs = 16;
  if (runs_.size() <= few_runs) {
    for (const Run& run : runs_) {
      if (const int rank = run.rank_of(world); rank != undefined) {
        return rank;
      }
    }
    return undefined;
  }
  if (index_.empty()) {
    index_.reserve(size_);
    for (const Run& run : runs_) {
      for (int index = 0; index < run.count; ++index) {
        index_.emplace_back(run.at(index), run.start + index);
      }
    }
    std::ranges::sort(index_);
  }
  const auto found = std::ranges::lower_bound(index_, std::pair(world, 0));
  return found != index_.end() && found->first == world ? found->second : undefined;
}

}  // namespace mupi
