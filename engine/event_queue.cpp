#include "engine/event_queue.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include "engine/prefetch.hpp"

namespace mupi::engine {
namespace {

// A heap of this many events fits in the cache.
constexpr std::size_t few_events = 2048;

constexpr std::size_t events_ahead = 6;

constexpr auto fires_later = [](const Event& a, const Event& b) { return fires_before(b, a); };

Event estimate_first_eighth(const std::vector<Event>& events) {
  std::array<Event, 64> sample;
  for (std::size_t index = 0; index < sample.size(); ++index) {
    sample[index] = events[index * events.size() / sample.size()];
  }
  auto* const eighth = sample.end() - (sample.size() / 8);
  std::nth_element(sample.begin(), eighth, sample.end(), fires_later);
  return *eighth;
}

}  // namespace

void EventQueue::push_near(const Event& event) {
  heap_.push_back(event);
  std::push_heap(heap_.begin(), heap_.end(), fires_later);
  if (heap_.size() > few_events + ((far_.size() + sorted_.size()) / 8)) [[unlikely]] {
    for (std::vector<Event>* near : {&heap_, &sorted_}) {
      far_.insert(far_.end(), near->begin(), near->end());
      near->clear();
    }
    refill();
  }
  find_top();
}

void EventQueue::pop() {
  if (top_ == heap_.data()) {
    std::pop_heap(heap_.begin(), heap_.end(), fires_later);
    heap_.pop_back();
  } else {
    sorted_.pop_back();
    // An event's data is mostly the address of what it is about, and any other value does no harm.
    if (sorted_.size() > events_ahead) {
      prefetch_bytes(std::bit_cast<const void*>((sorted_.end() - events_ahead)->data), 128);
    }
  }
  if (sorted_.empty() && heap_.empty() && !far_.empty()) [[unlikely]] {
    refill();
  }
  find_top();
}

void EventQueue::refill() {
  if (far_.size() <= few_events) {
    std::swap(sorted_, far_);
  } else {
    last_near_ = estimate_first_eighth(far_);
    std::erase_if(far_, [this](const Event& event) {
      const bool near = !fires_before(last_near_, event);
      if (near) {
        sorted_.push_back(event);
      }
      return near;
    });
  }
  // Ranks that sleep in step schedule their events in order.
  std::ranges::reverse(sorted_);
  if (!std::is_sorted(sorted_.begin(), sorted_.end(), fires_later)) {
    std::sort(sorted_.begin(), sorted_.end(), fires_later);
  }
}

void EventQueue::find_top() {
  top_ = sorted_.empty() ? nullptr : &sorted_.back();
  if (!heap_.empty() && (top_ == nullptr || fires_before(heap_.front(), *top_))) {
    top_ = heap_.data();
  }
}

}  // namespace mupi::engine
