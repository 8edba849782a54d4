#include "libmupi/network/messages_in_flight.hpp"

#include <array>
#include <memory>
#include <span>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "engine/pool.hpp"

namespace mupi::network {

// A halo exchange stays within the array. An all-to-all goes on into the map.
struct MessagesInFlight::Others : engine::Pooled {
  std::array<Entry, 6> few;
  std::size_t used = 0;
  absl::flat_hash_map<Rank, Time> many;
  std::size_t prune_at = 64;
  Time latest;

  Time& arrival_at(Rank to, Time past) {
    for (Entry& entry : std::span(few).first(used)) {
      if (entry.to == to) {
        return entry.arrival;
      }
    }
    if (used < few.size()) {
      few[used].to = to;
      return few[used++].arrival;
    }
    if (many.size() >= prune_at) {
      absl::erase_if(many, [past](const auto& entry) { return entry.second <= past; });
      prune_at = std::max(prune_at, 2 * many.size());
    }
    return many[to];
  }
};

void MessagesInFlight::release() { std::default_delete<Others>()(std::exchange(others_, nullptr)); }

Time MessagesInFlight::enqueue_among_others(Rank to, Time unhindered, Duration transfer,
                                            Time past) {
  if (others_ == nullptr) {
    others_ = std::make_unique<Others>().release();
    others_->latest = others_->arrival_at(first_.to, past) = first_.arrival;
  } else if (others_->latest <= past) {
    release();
    first_ = {.to = to, .arrival = unhindered + transfer};
    return unhindered;
  }
  Time& arrival = others_->arrival_at(to, past);
  const Time head = std::max(unhindered, arrival);
  arrival = head + transfer;
  others_->latest = std::max(others_->latest, arrival);
  return head;
}

}  // namespace mupi::network
