// What the rooted collectives under the leader method have in common. Their data crosses between
// workers once, and only times pass along the tree, so a member waits for whom it would with
// messages, and for nobody else.
#pragma once

#include <cstdint>
#include <memory>

#include "absl/container/flat_hash_map.h"
#include "libmupi/collectives/channel.hpp"
#include "libmupi/collectives/leader/tree_costs.hpp"
#include "libmupi/rank_observer.hpp"

namespace mupi::collectives::leader {

class AlongTree : public Instance {
 protected:
  explicit AlongTree(const Origin& origin);

  [[nodiscard]] const Tree& tree() const { return costs_->tree(); }
  [[nodiscard]] TreeCosts& costs() const { return *costs_; }
  [[nodiscard]] bool is_local(int rank) const {
    return has_one_host_ || simulation_.engine().is_local(channel().group().world_rank(rank));
  }
  [[nodiscard]] engine::WorkerId host_of(int rank) const {
    return simulation_.engine().partition().owner(channel().group().world_rank(rank));
  }

  // The running member joins.
  void tell_observers() const {
    if (RankObserver::any()) [[unlikely]] {
      tell_collective_cost(channel().costs().rooted_time(signature()),
                           signature().form == Form::blocking);
    }
  }
  // Each member that joins with a request must be counted, and must end through end().
  void count_request() { ++open_requests_; }
  void end(Request& request, Time time) {
    --open_requests_;
    request.end_at(time);
  }

  // Tells the worker of `to` when the message of an edge left. An edge is named by its child.
  void tell_sent(int to, int edge, Time sent, const Hop& hop) const;
  // A sender whose messages wait for their receives ends with the last of them, and no sooner than
  // `time`. It must be noted before any of them is acknowledged.
  void await_receives(int sender, int messages, Time time, Request& request) {
    senders_.emplace(sender, Sender{messages, time, &request});
  }
  void acknowledge(int sender, Time end);

  virtual void data_came(Bytes body) = 0;
  virtual void message_left(int edge, Time sent) = 0;

  static constexpr int data_topic = 0;

 private:
  enum Topic : std::uint8_t { sent_topic = data_topic + 1, acknowledged_topic };
  struct Notice {
    int rank;
    Time time;
  };
  struct Sender {
    int messages;
    Time time;
    Request* request;
  };

  void receive(int topic, Time stamp, Bytes body) final;
  // A time is sent only to a member that cannot end without it.
  [[nodiscard]] bool awaits_more() const final { return open_requests_ != 0; }

  std::shared_ptr<TreeCosts> costs_;
  bool has_one_host_;
  int open_requests_ = 0;
  absl::flat_hash_map<int, Sender> senders_;
};

}  // namespace mupi::collectives::leader
