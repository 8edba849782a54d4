#include "libmupi/p2p/reorder_buffer.hpp"

namespace mupi {

void ReorderBuffer::hold(MessagePtr message) {
  message->serial = message->network_serial;
  if (newest_.size() == newest_.capacity()) {
    enter_newest();
  }
  prefetch(message->transfer());
  newest_.push_back(message.release());
}

void ReorderBuffer::enter_newest() {
  for (Message* message : newest_) {
    lanes_[lane_of(message->transfer())].push_back(*message);
  }
  newest_.clear();
}

MessagePtr ReorderBuffer::take(const network::Transfer& arrival) {
  enter_newest();
  const auto lane = lanes_.find(lane_of(arrival));
  if (lane == lanes_.end()) {
    return nullptr;
  }
  MatchQueue& queue = lane->second;
  auto& oldest = static_cast<Message&>(*queue.front());
  if (oldest.arrival_is_pending && oldest.serial != arrival.serial) {
    // The message that arrived has overtaken it, or else has just been taken.
    if (static_cast<std::int32_t>(arrival.serial - oldest.serial) > 0) {
      MatchEntry* own = &oldest;
      while (own->serial != arrival.serial) {
        own = queue.after(*own);
      }
      static_cast<Message*>(own)->arrival_is_pending = false;
    }
    return nullptr;
  }
  queue.erase(oldest);
  if (queue.empty()) {
    lanes_.erase(lane);
  }
  return MessagePtr(&oldest);
}

}  // namespace mupi
