// Finds each burst among those of the run before, so that --repeat can charge its least time.
//
// A burst is known by its rank, by the calls at its two ends, by the messages that the rank has
// read, and by its position. Position counts collectives, and from the last of them ordinary calls.
// The loose calls between two of those, a *gap*, may differ in number from run to run, and are
// matched within the gap alone.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "engine/mapping.hpp"
#include "libmupi/compute/burst_log.hpp"
#include "libmupi/compute/call_mark.hpp"

namespace mupi {

struct LeastTime {
  double picoseconds;
  int runs;  // That the time stands on, this one included.
};

class BurstHistory {
 public:
  static constexpr int most_runs = 100;

  struct Totals {
    std::uint64_t bursts = 0;
    std::uint64_t unmatched_bursts = 0;  // Those that stand on fewer runs than there have been.
    double measured_picoseconds = 0;
    double charged_picoseconds = 0;
    double unmatched_picoseconds = 0;  // A part of the charged ones.
  };

  // For run `number`, counted from 1. `earlier` is what the run before it has recorded. This one
  // records up to `most_bytes`, and later bursts are unmatched in the next.
  BurstHistory(int ranks, int number, BurstLog earlier, std::size_t most_bytes);

  // At the end of a burst that has taken so long in this run. Returns what to charge now. Of the
  // call's return address, only the last 12 bits count.
  //
  // Without a call, this is a piece of a burst that will go on. The piece is charged as far as the
  // burst is likely to last, and the rest is settled at its end.
  LeastTime least(int rank, const char* call, double picoseconds,
                  std::uintptr_t return_address = 0);

  // The rank's current call has read a message. The work that follows may depend on which.
  void note_message(int rank, int source, int tag, std::size_t bytes);

  [[nodiscard]] const Totals& totals() const { return totals_; }
  [[nodiscard]] const BurstLog& earlier() const { return earlier_; }
  [[nodiscard]] const BurstLog& recorded() const { return recorded_; }

 private:
  using Place = BurstLog::Place;

  // Where a rank is, in this run and in the earlier one.
  struct Track {
    Place end;              // In recorded_.
    Place cursor;           // In earlier_: the burst that is expected next.
    Place gap;              // In earlier_: the start of the gap.
    std::uint32_t seen;     // A Bloom filter of this gap's bursts so far.
    float pieces_measured;  // Of the burst that is under way.
    float pieces_charged;
    // The rest are hashes, and sums of them.
    std::uint16_t origin_site;  // The last call, and the messages that it read.
    std::uint16_t origin_name;
    std::uint16_t messages;  // Those read in this gap.
    // This run's ordinary calls and messages since the last collective, less the earlier run's. It
    // is zero again once both have had the same ones, in whatever order.
    std::uint16_t surplus;
    bool started : 1;
    bool in_step : 1;  // The gap's bursts have come in the earlier run's order.
    bool lost : 1;     // The runs differ in a collective, so no position can be trusted again.

    [[nodiscard]] bool is_aligned() const { return surplus == 0 && !lost; }
  };

  LeastTime charge_piece(Track& track, double picoseconds);
  std::optional<LoggedBurst> match_loose(Track& track, LoggedBurst burst) const;
  std::optional<LoggedBurst> match_firm(Track& track, LoggedBurst burst) const;
  [[nodiscard]] bool has_longer_twin(Place gap, LoggedBurst burst, std::size_t most_steps) const;

  int number_;
  BurstLog earlier_;
  BurstLog recorded_;
  engine::ZeroedArray<Track> tracks_;
  Totals totals_;
  CallMarker marker_;
};

}  // namespace mupi
