#include "mpi_shim/replay/rank_log.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace mupi::shim {
namespace {

// As in Waiting, more than this between two polls is work.
constexpr Duration idle_gap = Duration::nanoseconds(500);

}  // namespace

// A rank's threads each have a clock, so there only the time between its calls is known.
void RankLog::time_passed(Passage why, Duration length) {
  if (simulation().threads() != nullptr) {
    return;
  }
  accounted_ += length;
  if (why == Passage::measured) {
    burst_ += length;
  } else if (why != Passage::noise) {
    append_own(why == Passage::charged ? recording::charge_step : recording::sleep_step, length);
  }
}

// What is not explained comes from readings of the clock, and from threads.
void RankLog::enter_call(Time now) {
  const Duration rest = std::max(now - std::exchange(accounted_, now), Duration());
  if (measures_compute_) {
    burst_ += rest;
  } else {
    append_own(recording::sleep_step, rest);
  }
}

void RankLog::leave_call(Time now) { accounted_ = now; }

int RankLog::own_step(const char* name) const {
  return builder_.add(recording::Step{.site = builder_.add(NamedSite{.call = name, .place = {}}),
                                      .form = recording::find_form(name),
                                      .values = {}});
}

void RankLog::append_own(const char* name, Duration length) {
  if (length != Duration()) {
    sequence_.push_back(own_step(name));
    timing_.push_back(length.in_picoseconds());
  }
}

std::size_t RankLog::append(const recording::Step& step) {
  failed_poll_.reset();
  const std::int64_t burst = std::exchange(burst_, {}).in_picoseconds();
  sequence_.push_back(builder_.add(step));
  timing_.push_back(speed_ == 1 ? burst : std::llround(static_cast<double>(burst) * speed_));
  return sequence_.size() - 1;
}

void RankLog::begin_poll() {
  const std::optional<Mark> mark = std::exchange(failed_poll_, std::nullopt);
  if (!mark) {
    return;
  }
  while (sequence_.size() > mark->length &&
         builder_.so_far().steps[sequence_.back()].form->name == recording::sleep_step) {
    sequence_.pop_back();
    timing_.pop_back();
  }
  if (burst_ - mark->burst <= idle_gap) {
    burst_ = mark->burst;
  }
}

std::pair<int, int> RankLog::finish() && {
  const recording::Step last = builder_.so_far().steps[own_step(recording::last_step)];
  append(last);
  return {builder_.add_sequence(std::move(sequence_)), builder_.add_timing(std::move(timing_))};
}

}  // namespace mupi::shim
