// What a worker keeps for the collectives on one communicator: how many each local member has
// called, and the instances that some of them have yet to join.
#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <utility>
#include <vector>

#include "libmupi/collectives/call_counts.hpp"
#include "libmupi/collectives/distribution.hpp"
#include "libmupi/collectives/instance.hpp"
#include "libmupi/collectives/leader/call_costs.hpp"
#include "libmupi/collectives/selection.hpp"
#include "libmupi/p2p/waiting.hpp"
#include "libmupi/rank_observer.hpp"
#include "libmupi/simulation.hpp"

namespace mupi::collectives {

class Dispatcher;

class Channel final : public Communicator::Attachment {
 public:
  // What the members of the last blocking collective that synchronised read when they resume. It
  // stays until they all have, because the next one cannot end without them.
  struct Release {
    Time time;
    InstancePtr result;
    Duration late_cost;  // The part of the cost that no member knew when it arrived.
    std::shared_ptr<leader::Lags> lags;
    const Group* group = nullptr;

    // Moves the running member's clock to its end.
    void leave(Simulation& simulation) const {
      const Duration lag =
          lags != nullptr ? lags->of(group->rank_of(simulation.rank())) : Duration();
      simulation.advance_to(time + lag);
      tell_collective_cost(late_cost + lag);
    }
  };

  // Without `counting` it spends nothing on each member, and next_instance() is not to be used.
  Channel(Simulation& simulation, Communicator& communicator, bool counting = true);

  // For an intracommunicator with more than one member.
  static Channel& of(Simulation& simulation, Member member) {
    const std::unique_ptr<Attachment>& slot = member->collective_state();
    return slot != nullptr ? static_cast<Channel&>(*slot)
                           : attach(simulation, *member.communicator);
  }

  [[nodiscard]] Communicator& communicator() const { return communicator_; }
  [[nodiscard]] const Group& group() const { return communicator_.group(); }
  [[nodiscard]] const Distribution& distribution() const { return distribution_; }
  leader::CallCosts& costs() { return costs_; }
  Release& release() { return release_; }

  // The instance of the running member's next collective. The first to ask makes it, and a
  // signature other than that one's ends the run. The member must then count itself.
  template <std::derived_from<Instance> T, class... Arguments>
  T& next_instance(int rank, const Signature& signature, const Arguments&... arguments) {
    waiting_.note_progress();
    return instance_at<T>(sequences_[distribution_.local_index(rank)]++, signature, arguments...);
  }
  template <std::derived_from<Instance> T, class... Arguments>
  T& instance_at(std::uint32_t sequence, const Signature& signature,
                 const Arguments&... arguments) {
    Instance* instance =
        sequence == oldest_sequence_ && oldest_ != nullptr ? oldest_ : find(sequence, signature);
    if (instance == nullptr) [[unlikely]] {
      const Instance::Origin origin{
          *this, sequence, {simulation_.rank(), signature, simulation_.now()}};
      instance = std::make_unique<T>(origin, arguments...).release();
      open(instance);
    }
    if (instance->signature() != signature) [[unlikely]] {
      instance->report_other_call(signature);
    }
    return static_cast<T&>(*instance);
  }

  // When the running member can begin to send for so long, in a collective that does not
  // synchronise: not before its data of the previous one has left.
  Time start_sending(int rank, Duration length);

 private:
  friend class Instance;

  static Channel& attach(Simulation& simulation, Communicator& communicator);
  Instance* find(std::uint32_t sequence, const Signature& signature);
  void open(Instance* instance);
  InstancePtr close_oldest();

  // Members join in order, so instances also fill in order.
  std::uint32_t oldest_sequence_ = 0;
  Instance* oldest_ = nullptr;
  Simulation& simulation_;
  Waiting& waiting_;
  Dispatcher& dispatcher_;
  CollectiveCounts& counts_;
  Communicator& communicator_;
  Distribution distribution_;
  std::vector<std::uint32_t> sequences_;
  Release release_;
  leader::CallCosts costs_;
  std::size_t live_instances_ = 0;
  std::deque<InstancePtr> open_;
  std::vector<Time> sending_ends_;
};

}  // namespace mupi::collectives
