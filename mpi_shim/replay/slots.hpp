// Gives the handles of a recorded rank their slots. A new one takes the lowest that is free, so
// each round of a loop has the same.
#pragma once

#include <functional>
#include <optional>
#include <queue>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "mpi_shim/open_mpi.hpp"
#include "mpi_shim/replay/arguments.hpp"

namespace mupi::shim {

class Slots {
 public:
  struct Entry {
    int slot = 0;
    // These four are for a request.
    int own_rank = 0;                    // In its communicator.
    std::optional<std::size_t> start{};  // Its place in the sequence, while it is active.
    std::optional<recording::Step> persistent{};
    bool is_cancelled = false;
    // A persistent request is stored as a new call at each start, so its communicator must stay.
    bool is_kept = false;
  };

  Slots() {
    add(word_of(MPI_COMM_WORLD));
    add(word_of(MPI_COMM_SELF));
  }

  Entry* find(Word handle) {
    const auto found = entries_.find(handle);
    return found != entries_.end() ? &found->second : nullptr;
  }

  Entry& add(Word handle) {
    int slot = used_;
    if (free_.empty()) {
      ++used_;
    } else {
      slot = free_.top();
      free_.pop();
    }
    return entries_[handle] = {.slot = slot};
  }

  void remove(Word handle) {
    if (const auto node = entries_.extract(handle); node && !node.mapped().is_kept) {
      free_.push(node.mapped().slot);
    }
  }

 private:
  absl::flat_hash_map<Word, Entry> entries_;
  std::priority_queue<int, std::vector<int>, std::greater<>> free_;
  int used_ = 0;
};

}  // namespace mupi::shim
