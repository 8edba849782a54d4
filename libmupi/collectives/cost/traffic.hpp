// The messages of one collective call among some ranks, without any times. It depends on the
// algorithm and the nodes but on no cost, so one serves for many machines.
#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "libmupi/collectives/cost/price.hpp"

namespace mupi::collectives::cost {

// Its ranks are numbered from zero, and so are their nodes.
class Traffic {
 public:
  // The end of a message that lies outside. It is ready whenever the other end is.
  static constexpr int outside = -1;

  struct Message {
    int from;
    int to;
    int kind;
  };
  struct Action {
    enum Verb : std::uint8_t { sends, receives, copies };
    int message;
    Verb verb;
    bool then_waits;  // For all that the rank has posted.
  };

  explicit Traffic(std::vector<int> node_of_rank) : nodes_(std::move(node_of_rank)) {}

  // Each rank's part must be told in the rank's own order, and end with a wait.
  int add(int from, int to, const MessageKind& kind);
  void send(int message) { post(messages_[message].from, {message, Action::sends, false}); }
  void receive(int message) { post(messages_[message].to, {message, Action::receives, false}); }
  void copy(int rank, std::size_t bytes) {
    post(rank, {add(rank, rank, {.bytes = bytes, .is_copy = true}), Action::copies, false});
  }
  void wait(int rank);
  void finish();

  [[nodiscard]] int ranks() const { return static_cast<int>(nodes_.size()); }
  [[nodiscard]] std::span<const int> nodes() const { return nodes_; }
  [[nodiscard]] std::span<const MessageKind> kinds() const { return kinds_; }
  [[nodiscard]] std::span<const Message> messages() const { return messages_; }
  // After finish().
  [[nodiscard]] std::span<const Action> actions(int rank) const {
    return {actions_.data() + starts_[rank], actions_.data() + starts_[rank + 1]};
  }

 private:
  void post(int rank, Action action);

  std::vector<int> nodes_;
  std::vector<MessageKind> kinds_;
  std::vector<Message> messages_;
  std::vector<Action> actions_;
  std::vector<int> starts_;

  // Until finish().
  absl::flat_hash_map<std::uint64_t, int> kind_numbers_;
  std::vector<int> actors_;
  std::vector<int> latest_ = std::vector<int>(nodes_.size(), -1);
};

}  // namespace mupi::collectives::cost
