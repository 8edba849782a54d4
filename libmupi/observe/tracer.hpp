// Records the calls and messages of the ranks that --trace-ranks names.
#pragma once

#include <optional>

#include "libmupi/observe/timeline.hpp"
#include "libmupi/rank_observer.hpp"
#include "libmupi/simulation.hpp"

namespace mupi {

class Tracer final : public Service, private RankObserver {
 public:
  // The traced ranks share these evenly. That is 80 MiB, and about what a viewer still opens.
  static constexpr std::size_t most_events = std::size_t{1} << 21;

  explicit Tracer(Simulation& simulation);

  // After the run, and on all workers together. Only worker 0 gets a value. A call that a rank has
  // not left lasts to the end.
  std::optional<Timeline> gather();

 private:
  struct RankCalls {
    int depth = 0;
    std::optional<CallSites::Number> open;  // The call that is being recorded.
  };

  void call_entered(const char* call, const void* return_address) override;
  void call_left() override;
  void message_sent(const MessageFacts& message, bool waits_for_receive) override;
  void message_read(const MessageFacts& message) override;

  [[nodiscard]] int running_index() const { return timeline_.index_of(simulation_.rank()); }
  bool has_room(RankTimeline& line) const;
  void add_message(TraceEvent::Kind kind, Rank peer, const MessageFacts& message);

  Simulation& simulation_;
  CallSites sites_;
  Timeline timeline_;
  std::vector<RankCalls> calls_;  // One for each of the timeline's ranks.
  std::size_t events_for_rank_;
};

}  // namespace mupi
