// How the running rank waits and polls. A wait with one possible outcome runs ahead of the safe
// time; a choice between outcomes waits for it.
#pragma once

#include <cstddef>
#include <optional>
#include <span>

#include "libmupi/p2p/request.hpp"
#include "libmupi/simulation.hpp"

namespace mupi {

// Each call moves the rank's clock, and leaves Request::finish() to the caller. Null requests in a
// list are skipped, but at least one must not be null.
class Waiting final : public Service {
 public:
  using Requests = std::span<Request* const>;
  using Earliest = RankThreads::Earliest;

  explicit Waiting(Simulation& simulation);

  void wait(Request& request) {
    if (simulation_.has_active_threads()) [[unlikely]] {
      wait_among_threads(request);
    } else if (!request.end_is_known()) {
      request.awaited_ = true;
      simulation_.block();
    }
    simulation_.advance_to(request.end());
  }
  // The rank wakes once, and not for each in turn. Any number of them may be null.
  void wait_all(Requests requests);
  // The same until their ends are known, but it leaves the clock alone.
  void learn_ends(Requests requests);
  void count_end(Rank rank, Time time) {
    if (--missing_ends_[rank - simulation_.engine().first_local()] == 0) {
      simulation_.engine().wake_soon(rank, time);
    }
  }
  // The request that ends first; of several, the one with the lowest index.
  std::size_t wait_any(Requests requests);
  // Afterwards, the requests that have ended are exactly those with end() <= now().
  void wait_some(Requests requests);

  // A test that fails takes virtual time, and more as failures repeat, so that polling ends.
  bool test_all(Requests requests);
  std::optional<std::size_t> test_any(Requests requests);
  bool test_some(Requests requests);

  // The general forms. Whatever lowers `earliest` for a rank must call notify(). It is `final` if
  // it cannot change once it is known, and the rank then need not wait for the safe time.
  void wait_until(Earliest earliest, bool final = false);
  bool poll(Earliest earliest, bool final = false);
  void notify(Rank rank, Time time) {
    if (sleeping_ranks_ != 0) [[unlikely]] {
      wake_sooner(rank, time);
    }
  }
  // The rank has done something other than poll, so its next poll is a short one again.
  void note_progress() {
    if (anyone_polled_) [[unlikely]] {
      end_polling_streak();
    }
  }
  // The rank has slept, which does not count as work between the polls of a loop.
  void note_sleep(Duration length) {
    if (anyone_polled_) [[unlikely]] {
      sleeper(simulation_.rank()).slept += length;
    }
  }

  // For the scheduler of a rank's threads. Parks the whole rank, and returns the condition's time
  // once no more can be learnt about it up to the deadline.
  Time settle_rank(Earliest earliest, bool final, Time deadline);

  // A rank may sleep until others have acted on something that it can see without an MPI call, such
  // as a window's memory. It must then wake no sooner than the safe time.
  bool sleeps_await_safe_time = false;

 private:
  enum class Sleep : std::uint8_t { awake, until_alarm, until_notified };
  struct Sleeper {
    Time alarm;
    Time last_poll;  // When the last failed poll returned.
    Duration idle;   // Spent in failed polls with no work between them.
    Duration slept;  // Since the last failed poll.
    std::uint32_t idle_polls;
    Sleep sleep;
  };

  void fire(const engine::Event& event) override;
  Sleeper& sleeper(Rank rank) { return sleepers_[rank - simulation_.engine().first_local()]; }
  Time settle(Earliest earliest, bool final, Time deadline);
  bool mark_missing(Requests requests);
  void wait_among_threads(const Request& request);
  void set_alarm(Rank rank, Time time);
  void wake_sooner(Rank rank, Time time);
  void end_polling_streak();

  Simulation& simulation_;
  engine::ZeroedArray<Sleeper> sleepers_;
  engine::ZeroedArray<std::uint32_t> missing_ends_;  // Of each rank in wait_all().
  Rank sleeping_ranks_ = 0;
  bool anyone_polled_ = false;
};

}  // namespace mupi
