// The leader method for calls without a root. When a worker's last member has joined, the workers
// merge their shares in a butterfly, and each then releases all its members at one time. Packets do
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
  Synchronised(const Origin& origin, CriticalPaths paths);

  // The running member joins, and nobody ends before its critical path has. A blocking member must
  // then block.
  void arrive(int rank) {
    const Duration cost = paths_.from(rank);
    end_ = std::max(end_, simulation_.now() + cost);
    tell_collective_cost(cost, signature().form == Form::blocking);
    count_member();
  }
  // A nonblocking one gives its request first.
  void add_request(Request& request) { requests_.push_back(&request); }

  // The running member arrives, and `deliver` gets the instance when the call has ended for it.
  template <std::derived_from<Synchronised> T, class Deliver>
  static RequestPtr take_part(T& instance, int rank, Deliver deliver) {
    if (instance.signature().form == Form::nonblocking) {
      RequestPtr request = delivering([kept = boost::intrusive_ptr<T>(&instance),
                                       deliver = std::move(deliver)] { deliver(*kept); });
      instance.add_request(*request);
      instance.arrive(rank);
      return request;
    }
    Channel::Release& release = instance.channel().release();
    Simulation& simulation = instance.simulation_;
    ++instance.readers_;
    instance.arrive(rank);
    simulation.block();
    simulation.advance_to(release.time);
    tell_collective_cost(release.late_cost);
    const InstancePtr result = release.result;
    if (--static_cast<T&>(*result).readers_ == 0) {
      release.result.reset();
    }
    deliver(static_cast<T&>(*result));
    return nullptr;
  }

 protected:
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
  struct ShareAwaiter;

  void all_joined() override;
  void receive(int topic, Time stamp, Bytes body) override;
  Task exchange();
  void send_share(int place, int topic);
  void release();

  CriticalPaths paths_;
  Time end_;
  int readers_ = 0;  // Blocking members that have yet to read the result.
  std::vector<Request*> requests_;
  std::vector<Received> received_;
  int awaited_topic_ = -1;
  Task exchange_;
};

}  // namespace mupi::collectives::leader
