// The leader method for calls without a root. When a worker's last member has joined, the workers
// merge their shares in a butterfly, and each then wakes all its members at one time. Packets do
// not grow in number with the members, and a blocking call keeps no record of each.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "libmupi/collectives/channel.hpp"
#include "libmupi/collectives/completion.hpp"
#include "libmupi/collectives/packed.hpp"
#include "libmupi/collectives/task.hpp"
#include "libmupi/rank_observer.hpp"

namespace mupi::collectives::leader {

class Synchronised : public Instance {
 public:
  // No path may be shorter than the least latency.
  Synchronised(const Origin& origin, Timing timing);

  // The running member joins, and nobody ends before its critical path has. A blocking member must
  // then block.
  void arrive(int rank) {
    const Duration cost = timing_.paths.from(rank);
    end_ = std::max(end_, simulation_.now() + cost);
    tell_collective_cost(cost, signature().form == Form::blocking);
    count_member();
  }
  // A nonblocking one gives its request first, and so does one whose other threads go on.
  void add_request(Request& request) { requests_.push_back(&request); }

  // The running member arrives, and `deliver` gets the instance when the call has ended for it.
  template <std::derived_from<Synchronised> T, class Deliver>
  static RequestPtr take_part(T& instance, int rank, Deliver deliver) {
    const Form form = instance.signature().form;
    if (form == Form::nonblocking || instance.simulation_.has_active_threads()) {
      RequestPtr request = delivering([kept = boost::intrusive_ptr<T>(&instance),
                                       deliver = std::move(deliver)] { deliver(*kept); });
      instance.add_request(*request);
      instance.arrive(rank);
      return conclude(std::move(request), form);
    }
    Channel::Release& release = instance.channel().release();
    Simulation& simulation = instance.simulation_;
    ++instance.readers_;
    instance.arrive(rank);
    simulation.block();
    release.leave(simulation);
    const InstancePtr result = release.result;
    if (--static_cast<T&>(*result).readers_ == 0) {
      release.result.reset();
    }
    deliver(static_cast<T&>(*result));
    return nullptr;
  }

 protected:
  // Waits for the packet of a topic, and gives its body. Packets may come in any order.
  struct PacketAwaiter {
    Synchronised& instance;
    int topic;

    [[nodiscard]] bool await_ready() const;
    void await_suspend(std::coroutine_handle<> /*exchange*/) const {
      instance.awaited_topic_ = topic;
    }
    [[nodiscard]] Scratch await_resume() const;
  };

  // For a call with an exchange of its own, in which so many packets come.
  Synchronised(const Origin& origin, Timing timing, int packets);
  // It must hear, at first or second hand, from every host, and then release the members.
  virtual Task exchange();
  void send_to(int place, int topic, Bytes body);
  void release();

  // The data of the members that this worker has so far. Shares that merge have none in common.
  virtual Bytes share() { return {}; }
  virtual void merge(Bytes /*share*/) {}
  virtual void forget_share() {}
  // The cost that is known only when all has been merged.
  virtual Duration late_cost() { return {}; }

 private:
  struct Received {
    int topic;
    Time end;
    Scratch share;
  };

  void wake_blocked(Time end);
  void all_joined() override;
  void receive(int topic, Time stamp, Bytes body) override;

  Timing timing_;
  Time end_;
  int readers_ = 0;  // Blocking members that have yet to read the result.
  std::vector<Request*> requests_;
  std::vector<Received> received_;
  int awaited_topic_ = -1;
  Task exchange_;
};

}  // namespace mupi::collectives::leader
