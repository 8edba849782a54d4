#include "libmupi/threads/cores.hpp"

#include <algorithm>

namespace mupi::threads {

void Cores::start(Thread* thread, std::uint32_t order, Duration work) {
  computing_.insert({.time = served_ + work, .order = order, .thread = thread});
}

Turn Cores::first() const {
  Turn turn = *computing_.begin();
  TimeSum left = std::max(turn.time - served_, Duration()).in_picoseconds();
  if (const auto sharers = std::ssize(computing_); sharers > count_) {
    left = std::min<TimeSum>(((left * sharers) + count_ - 1) / count_,
                             Time::limit().since_start().in_picoseconds());
  }
  turn.time = now_ + Duration::picoseconds(static_cast<std::int64_t>(left));
  return turn;
}

void Cores::advance_to(Time time) {
  if (time <= now_) {
    return;
  }
  const Duration step = time - now_;
  const TimeSum length = step.in_picoseconds();
  const auto sharers = std::ssize(computing_);
  now_ = time;
  if (sharers > count_) {
    served_ += Duration::picoseconds(static_cast<std::int64_t>(length * count_ / sharers));
    figures_.crowded_time += length;
  } else if (sharers != 0) {
    served_ += step;
  }
  if (const auto busy = std::min<std::int64_t>(sharers, count_); busy > 1) {
    figures_.parallel_time += length;
    figures_.parallel_work += length * busy;
  }
}

void Cores::remove_first() { computing_.erase(computing_.begin()); }

}  // namespace mupi::threads
