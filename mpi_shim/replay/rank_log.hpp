// One rank's steps while it is being recorded, and the time that passes between them.
#pragma once

#include <optional>

#include "libmupi/rank_observer.hpp"
#include "libmupi/recording/builder.hpp"
#include "mpi_shim/replay/slots.hpp"

namespace mupi::shim {

class RankLog {
 public:
  // `speed` is that of the rank's simulated core.
  RankLog(recording::Builder& builder, double speed, bool measures_compute)
      : builder_(builder), speed_(speed), measures_compute_(measures_compute) {}

  void time_passed(Passage why, Duration length);
  // Time between these two is MPI's, which a replay works out anew.
  void enter_call(Time now);
  void leave_call(Time now);

  // The step's place in the sequence.
  std::size_t append(const recording::Step& step);
  [[nodiscard]] recording::Step at(std::size_t place) const {
    return builder_.so_far().steps[sequence_[place]];
  }
  void replace(std::size_t place, const recording::Step& step) {
    sequence_[place] = builder_.add(step);
  }

  // What a rank does between polls is part of its waiting, unless it is work.
  void begin_poll();
  void note_failed_poll() { failed_poll_ = {sequence_.size(), burst_}; }

  // Its sequence and its timing, in the builder.
  std::pair<int, int> finish() &&;
  [[nodiscard]] std::size_t numbers() const { return sequence_.size() + timing_.size(); }

  Slots slots;
  std::size_t counted_numbers = 0;  // Towards the limit.
  std::optional<std::size_t>
      file_bytes;  // What the open call has moved, if it has reached the file.
  std::optional<std::uint32_t> thread_in_call;  // Its number.

 private:
  struct Mark {
    std::size_t length;
    Duration burst;
  };

  [[nodiscard]] int own_step(const char* name) const;
  void append_own(const char* name, Duration length);

  recording::Builder& builder_;
  double speed_;
  bool measures_compute_;
  recording::Sequence sequence_;
  recording::Timing timing_;
  Time accounted_;  // With what time_passed() has explained.
  Duration burst_;  // Since the last call that was kept.
  std::optional<Mark> failed_poll_;
};

}  // namespace mupi::shim
