// A rank's queue of messages or of receives, in the order of their coming. A short one is a list
// that costs two words; a long one gains an index, so that a million senders to one rank cost
// N log N.
#pragma once

#include <cstdint>
#include <type_traits>

#include "engine/time.hpp"
#include "libmupi/support/constants.hpp"

namespace mupi {

struct MatchKey {
  std::uint64_t context = 0;
  int source = 0;
  int tag = 0;

  // Whether some message could match both. Either side may hold wildcards.
  [[nodiscard]] bool overlaps(const MatchKey& other) const {
    return context == other.context &&
           (source == other.source || source == any_source || other.source == any_source) &&
           (tag == other.tag || tag == any_tag || other.tag == any_tag);
  }
  bool operator==(const MatchKey&) const = default;
};

struct MatchEntry {
  MatchEntry* next = nullptr;  // The list is a ring.
  MatchEntry* previous = nullptr;
  std::uint64_t serial = 0;  // Orders the receives of one rank, and the messages of one sender.
  MatchKey key;
  Time time;  // A message's arrival, or a receive's posting.
};

// It owns no entries. Zero bytes are an empty queue, and an empty queue holds no memory.
class MatchQueue {
 public:
  [[nodiscard]] bool empty() const { return head_ == nullptr; }
  [[nodiscard]] MatchEntry* front() const { return head_; }
  // Null after the last.
  [[nodiscard]] MatchEntry* after(const MatchEntry& entry) const {
    return entry.next == head_ ? nullptr : entry.next;
  }

  // The entry's serial must be the highest.
  void push_back(MatchEntry& entry) {
    if (head_ == nullptr) {
      head_ = entry.next = entry.previous = &entry;
      return;
    }
    link_before(*head_, entry);
  }
  // Puts an entry back in its place.
  void reinsert(MatchEntry& entry);

  void erase(MatchEntry& entry) {
    if (entry.next == &entry) {
      head_ = nullptr;
    } else {
      entry.previous->next = entry.next;
      entry.next->previous = entry.previous;
      head_ = head_ == &entry ? entry.next : head_;
    }
    if (index_ != nullptr) [[unlikely]] {
      erase_from_index(entry);
    }
  }

  // The oldest entry that overlaps the key. The key and all entries must name their source.
  MatchEntry* oldest(const MatchKey& key) {
    return head_ == nullptr || head_->key.overlaps(key) ? head_ : search_oldest(key);
  }
  // Of those that overlap it, the one with the earliest time, then the lowest source.
  MatchEntry* earliest(const MatchKey& key);

 private:
  struct Index;

  void link_before(MatchEntry& place, MatchEntry& entry) {
    entry.next = &place;
    entry.previous = place.previous;
    place.previous->next = &entry;
    place.previous = &entry;
    if (index_ != nullptr) [[unlikely]] {
      add_to_index(entry);
    }
  }
  MatchEntry* search_oldest(const MatchKey& key);
  Index& index();
  void add_to_index(MatchEntry& entry);
  void erase_from_index(MatchEntry& entry);

  MatchEntry* head_ = nullptr;
  Index* index_ = nullptr;  // Made when a search runs long, and dropped with the last entry.
};

static_assert(std::is_trivially_destructible_v<MatchQueue>);

}  // namespace mupi
