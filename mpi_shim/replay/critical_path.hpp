// Follows a replay on one worker, and finds the chain of computing and messages that decides when
// it ends. A call that takes time continues the chain of whichever partner it has waited for.
#pragma once

#include <deque>
#include <map>
#include <optional>
#include <span>
#include <tuple>
#include <vector>

#include "libmupi/run_figures.hpp"
#include "mpi_shim/replay/arguments.hpp"
#include "mpi_shim/replay/path_marks.hpp"

namespace mupi::shim {

class CriticalPath {
 public:
  explicit CriticalPath(const recording::Recording& recording)
      : recording_(recording), ranks_(recording.ranks()) {}

  // These are for the running rank. A step may wait for one request at most.
  void enter(const recording::Step& step, std::span<const Word> slots);
  void leave(const recording::Step& step);
  void end_rank(const recording::Step& step);

  void add_to_summary(Summary& summary) const;

 private:
  enum class Side : std::uint8_t { sender, receiver, prober, member };
  // Of a send with its receive, or of the members of a collective.
  struct Meeting {
    std::optional<PathMark> first;   // The sender, or the root.
    std::optional<PathMark> second;  // The receiver, or the last to come.
    std::size_t bytes = 0;
    bool is_synchronous = false;
    Rank from = 0;
    Rank to = 0;
    int missing = 0;  // Members.
    int members = 0;
  };
  struct Share {
    std::shared_ptr<Meeting> meeting;
    Side side;
  };
  struct Cause {
    const PathMark* mark;
    Duration latency;  // At most so much of the time since then is not for bytes.
  };
  struct RankPath {
    PathMark here;
    std::map<int, Share> by_slot;
    std::vector<Share> awaited;  // By the open call.
    Duration own_latency;        // Of that call, if it waits for nobody.
    std::map<std::uint64_t, std::uint64_t> collectives;
  };
  using Envelope = std::tuple<std::uint64_t, Rank, Rank, int>;

  void compute_until_now(RankPath& own, int site);
  [[nodiscard]] std::size_t bytes_of(const recording::Step& step) const;
  Share meet(const Envelope& envelope, Side side, const PathMark& mark);
  void enter_messages(const recording::Step& step, Member subject, RankPath& own);
  void enter_collective(const recording::Step& step, Word subject, RankPath& own);
  [[nodiscard]] static std::optional<Cause> cause_of(const Share& share);

  const recording::Recording& recording_;
  std::vector<RankPath> ranks_;
  std::map<Envelope, std::deque<std::shared_ptr<Meeting>>> unmatched_;
  std::map<std::pair<std::uint64_t, std::uint64_t>, std::shared_ptr<Meeting>> collectives_;
  PathMark latest_;
};

}  // namespace mupi::shim
