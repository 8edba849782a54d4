// Keeps the profile of a worker's ranks while they run, in 48 bytes a rank.
//
// Of the time in a call, what its messages or its collective would take on an idle machine with
// every partner ready is communicating. The rest is waiting.
#pragma once

#include <optional>

#include "libmupi/compute/compute_clock.hpp"
#include "libmupi/network/network_model.hpp"
#include "libmupi/observe/profile.hpp"
#include "libmupi/rank_observer.hpp"
#include "libmupi/simulation.hpp"

namespace mupi {

class Profiler final : public Service, private RankObserver {
 public:
  explicit Profiler(Simulation& simulation);

  // After the run, and on all workers together. Only worker 0 gets a value.
  std::optional<Profile> gather();

 private:
  static constexpr CallSites::Number outside_mpi = ~CallSites::Number{0};

  struct RankAccount {
    Duration computing;
    Duration communicating;
    Duration waiting;  // The three add up to the last entry into MPI, or exit from it.
    Duration cost;     // Of the open call, so far.
    Duration pending;  // What a rendezvous or collective under way will cost the call that ends it.
    CallSites::Number site = outside_mpi;
    std::uint32_t depth = 0;  // Of open MPI calls, in callbacks or in several threads.

    [[nodiscard]] Time accounted() const { return Time(computing + communicating + waiting); }
  };
  struct LastCall {
    const char* call = nullptr;
    const void* return_address = nullptr;
    CallSites::Number site = 0;
  };
  struct LastRead {
    Rank from = -1;
    Rank to = -1;
    std::size_t bytes = 0;
    Duration time;
  };
  struct Site {
    SiteFigures figures;
    bool can_wait;
  };

  void call_entered(const char* call, const void* return_address) override;
  void call_left() override;
  void message_sent(const MessageFacts& message, bool waits_for_receive) override;
  void message_read(const MessageFacts& message) override;
  void collective_costs(Duration cost, bool in_this_call) override;

  RankAccount& account() { return accounts_[simulation_.fibers().resident()]; }
  void enter_other_site(const char* call, const void* return_address);
  void enter_site(RankAccount& own, CallSites::Number site);
  void price_send(const MessageFacts& message, bool waits_for_receive);
  void price_read(const MessageFacts& message);
  void add_ranks();

  Simulation& simulation_;
  const network::NetworkModel& network_;
  const ComputeClock& clock_;
  engine::ZeroedArray<RankAccount> accounts_;
  CallSites numbers_;
  std::vector<Site> sites_;
  LastCall last_call_;
  LastRead last_read_;
  bool sending_takes_time_;
  Profile profile_;
};

}  // namespace mupi
