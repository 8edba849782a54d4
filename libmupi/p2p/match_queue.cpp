#include "libmupi/p2p/match_queue.hpp"

#include <limits>
#include <memory>
#include <tuple>
#include <utility>

#include "absl/container/btree_set.h"

namespace mupi {
namespace {

constexpr int longest_walk = 32;

struct BySource {
  bool operator()(const MatchEntry* a, const MatchEntry* b) const {
    return std::tie(a->key.context, a->key.source, a->serial) <
           std::tie(b->key.context, b->key.source, b->serial);
  }
};

struct ByTime {
  bool operator()(const MatchEntry* a, const MatchEntry* b) const {
    return std::tie(a->key.context, a->time, a->key.source, a->serial) <
           std::tie(b->key.context, b->time, b->key.source, b->serial);
  }
};

template <class Order>
struct ByTagAnd {
  bool operator()(const MatchEntry* a, const MatchEntry* b) const {
    return a->key.tag != b->key.tag ? a->key.tag < b->key.tag : Order()(a, b);
  }
};

// One order of a queue's entries, filled when it is first searched.
template <class Order, bool has_tags_apart = false>
class SortedEntries {
 public:
  void insert(MatchEntry& entry) {
    if (!entries_.empty()) {
      entries_.insert(&entry);
    }
  }
  void erase(MatchEntry& entry) { entries_.erase(&entry); }

  // With tags apart, any_tag finds only the entries that have it. Otherwise the key must have it.
  MatchEntry* first(const MatchQueue& queue, const MatchKey& key) {
    if (entries_.empty()) {
      for (MatchEntry* entry = queue.front(); entry != nullptr; entry = queue.after(*entry)) {
        entries_.insert(entry);
      }
    }
    MatchEntry lowest;
    lowest.key = key;
    const auto place = entries_.lower_bound(&lowest);
    const bool fits = place != entries_.end() && (*place)->key.overlaps(key) &&
                      (!has_tags_apart || (*place)->key.tag == key.tag);
    return fits ? *place : nullptr;
  }

 private:
  absl::btree_set<MatchEntry*, std::conditional_t<has_tags_apart, ByTagAnd<Order>, Order>> entries_;
};

}  // namespace

struct MatchQueue::Index {
  SortedEntries<BySource> by_source;
  SortedEntries<ByTime> by_time;
  SortedEntries<BySource, true> by_tag_and_source;
  SortedEntries<ByTime, true> by_tag_and_time;

  void for_each_order(const auto& action) {
    action(by_source);
    action(by_time);
    action(by_tag_and_source);
    action(by_tag_and_time);
  }
};

void MatchQueue::reinsert(MatchEntry& entry) {
  MatchEntry* place = head_;
  while (place != nullptr && place->serial < entry.serial) {
    place = after(*place);
  }
  if (place == nullptr) {
    push_back(entry);
    return;
  }
  link_before(*place, entry);
  head_ = place == head_ ? &entry : head_;
}

MatchEntry* MatchQueue::search_oldest(const MatchKey& key) {
  MatchEntry* entry = head_;
  for (int step = 0; index_ == nullptr && step < longest_walk; ++step, entry = after(*entry)) {
    if (entry == nullptr || entry->key.overlaps(key)) {
      return entry;
    }
  }
  if (key.tag == any_tag) {
    return index().by_source.first(*this, key);
  }
  MatchEntry* named = index().by_tag_and_source.first(*this, key);
  MatchEntry* wild = index_->by_tag_and_source.first(*this, {key.context, key.source, any_tag});
  return named == nullptr || (wild != nullptr && wild->serial < named->serial) ? wild : named;
}

MatchEntry* MatchQueue::earliest(const MatchKey& key) {
  MatchEntry* best = nullptr;
  MatchEntry* entry = head_;
  for (int step = 0; index_ == nullptr && step < longest_walk; ++step, entry = after(*entry)) {
    if (entry == nullptr) {
      return best;
    }
    if (entry->key.overlaps(key) && (best == nullptr || ByTime()(entry, best))) {
      best = entry;
    }
  }
  return key.tag == any_tag ? index().by_time.first(*this, key)
                            : index().by_tag_and_time.first(*this, key);
}

MatchQueue::Index& MatchQueue::index() {
  if (index_ == nullptr) {
    index_ = std::make_unique<Index>().release();
  }
  return *index_;
}

void MatchQueue::add_to_index(MatchEntry& entry) {
  index_->for_each_order([&](auto& order) { order.insert(entry); });
}

void MatchQueue::erase_from_index(MatchEntry& entry) {
  index_->for_each_order([&](auto& order) { order.erase(entry); });
  if (head_ == nullptr) {
    std::default_delete<Index>()(std::exchange(index_, nullptr));
  }
}

}  // namespace mupi
