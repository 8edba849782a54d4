// The words of a region's cold pages that differ between fibers, as one list of places and a list
// of values for each fiber. Storing those is several times as fast as going through the pages.
#pragma once

#include <cstddef>
#include <vector>

#include "engine/partition.hpp"
#include "engine/word_delta.hpp"

namespace mupi::engine {

class ColdWords {
 public:
  explicit ColdWords(ProcessId count) : count_(count) {}

  // The cold pages have changed.
  void clear() {
    places_.clear();
    values_.clear();
  }
  [[nodiscard]] bool has_places() const { return !values_.empty(); }
  // Lists that would take too much memory are not kept.
  void set_places(std::vector<Word*> places) {
    constexpr std::size_t most_words = std::size_t{4} << 20;
    places_ = places.size() * count_ <= most_words ? std::move(places) : std::vector<Word*>();
    values_.resize(places_.empty() ? 1 : count_);
  }

  // The words in place are that fiber's.
  void remember(ProcessId index) {
    for (const Word* place : places_) {
      values_[index].push_back(*place);
    }
  }
  // False unless the fiber's have been remembered.
  [[nodiscard]] bool put(ProcessId index) const {
    if (places_.empty() || values_[index].empty()) {
      return false;
    }
    const Word* value = values_[index].data();
    for (Word* place : places_) {
      *place = *value++;
    }
    return true;
  }

 private:
  ProcessId count_;
  std::vector<Word*> places_;
  std::vector<std::vector<Word>> values_;
};

}  // namespace mupi::engine
