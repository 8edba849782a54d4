// Fills a recording's tables, so that equal entries get one place.
#pragma once

#include <map>
#include <set>
#include <span>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "libmupi/recording/recording.hpp"

namespace mupi::recording {

class Builder {
 public:
  int add(const NamedSite& site);
  int add(const Type& type);
  int add_list(const List& list);
  int add(const Step& step);
  int add_sequence(Sequence sequence);
  int add_timing(Timing timing);
  void add(Warning warning) { warnings_.insert(warning); }
  void add_rank(int sequence, int timing);

  // The step as it is here, with the site, types and lists that it has in the other recording.
  Step adopt(const Recording& other, Step step);
  // All of them, after those that are here, and without what none of them uses.
  void add_ranks(const Recording& other);

  [[nodiscard]] const Recording& so_far() const { return recording_; }
  // In the sequences and timings.
  [[nodiscard]] std::size_t numbers() const { return numbers_; }
  Recording finish(Origin origin) &&;

 private:
  // By a hash, so that a table's entries are not held twice.
  using Index = absl::flat_hash_map<std::size_t, std::vector<int>>;

  Recording recording_;
  std::map<NamedSite, int> sites_;
  std::map<Type, int> types_;
  std::set<Warning> warnings_;
  Index lists_;
  Index steps_;
  Index sequences_;
  Index timings_;
  std::size_t numbers_ = 0;
};

}  // namespace mupi::recording
