#include "libmupi/compute/burst_meter.hpp"

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <utility>

namespace mupi::compute {
namespace {

constexpr double short_burst = 1000;
constexpr double least_measured_part = 0.1;

// What a worker may spend on waiting for a core of its own: so much from the start, and this part
// of its computing.
constexpr double first_waiting = 500e6;
constexpr double further_waiting = 0.05;

}  // namespace

void note_allocation(const void* address, std::size_t bytes) {
  allocations_go_to->note_allocation(address, bytes);
}

BurstMeter::BurstMeter(BurstTimer& timer, JobSize job, std::size_t cache_bytes)
    : timer_(timer),
      sites_(job),
      site_(&sites_.start(0)),
      turn_site_(site_),
      memory_(job.local_ranks, cache_bytes) {}

// What sharing costs some code is only known once it has run without.
void BurstMeter::wait_for_own_core() {
  const double allowed = first_waiting + (further_waiting * figures_.charged) - waited_;
  if (allowed > 1e6) {
    const int error = errno;
    const std::int64_t start = engine::host_nanoseconds();
    probe_.wait_for_own_core(static_cast<std::int64_t>(allowed));
    has_waited_ = true;
    waited_ += static_cast<double>(engine::host_nanoseconds() - start);
    errno = error;
  }
}

void BurstMeter::begin_turn(int rank) {
  rank_ = rank;
  turn_site_ = site_;
  listener_ = memory_.select(rank) ? this : nullptr;
  cold_ = !memory_.empty();
  is_warmed_ = false;
  // The core was waited for, so this turn should be wholly undisturbed.
  const bool must_warm = std::exchange(has_waited_, false);
  if (!cold_ || listener_ == nullptr ||
      !(must_warm || warming_.allows(site_->warming, figures_.charged))) {
    return;
  }
  const int error = errno;
  const std::uint64_t start = engine::host_ticks();
  memory_.warm();
  warming_.spend(site_->warming, timer_.nanoseconds(engine::host_ticks() - start));
  cold_ = false;
  is_warmed_ = true;
  errno = error;
}

void BurstMeter::sample_core() {
  ++probes_.all;
  probes_.shared += probe_.is_shared_now() ? 1 : 0;
}

void BurstMeter::note_allocation(const void* address, std::size_t bytes) {
  if (!memory_.holds(address, bytes)) {
    allocations_go_to = nullptr;
    timer_.begin_omission();
    memory_.add(address, bytes);
    timer_.end_omission();
    allocations_go_to = this;
  }
}

Sharing BurstMeter::sharing_during(double time) {
  const int at_start = probe_.was_shared() ? 1 : 0;
  if (time < BurstClass::shortest_probed) {
    return {.part = static_cast<double>(at_start)};
  }
  probe_.measure();
  const int all = probes_.all + 2;
  const double part = (probes_.shared + at_start + (probe_.was_shared() ? 1.0 : 0.0)) / all;
  return {.part = part, .error = 2 * part * (1 - part) / std::sqrt(all - 1)};
}

Estimate BurstMeter::estimate(BurstClass& bursts, BurstTimer::Reading reading, TeamPlace place) {
  const Sharing sharing = sharing_during(reading.cpu);
  // Code that ran too seldom to be measured is taken to be like the rest, if enough of that was.
  // The charges here leave out tiny bursts but not their amendments, so they may be negative.
  const bool knows_enough = measured_time_ > least_measured_part * std::max(figures_.charged, 0.0);
  const Estimate result = bursts.estimate(
      {.time = reading.cpu * probe_.clock_rate(),
       .rank = (rank_ * place.size) + place.index,
       .sharing = sharing,
       .usual_sharing_factor = knows_enough ? measured_if_shared_ / measured_time_ : 1,
       .cold = cold_});
  turn_site_->warming.earn(reading.cpu, is_warmed_ ? result.saved_by_warming : 0);
  if (result.sharing_factor) {
    measured_time_ += result.charge;
    measured_if_shared_ += result.charge * *result.sharing_factor;
  }
  // A warm burst's correction is all for the core.
  const double on_own_core =
      cold_ ? std::max(result.on_own_core, result.in_cache) : result.in_cache;
  figures_.add({.charged = result.charge,
                .without_core = reading.elapsed - reading.cpu,
                .interruptions = result.in_cache - result.charge,
                .core_speed = reading.cpu - on_own_core,
                .cache = on_own_core - result.in_cache,
                .in_short_bursts = result.charge < short_burst ? result.charge : 0,
                .sharing_unknown = result.sharing_factor ? 0 : result.charge * sharing.part});
  return result;
}

void BurstMeter::amend(double time) { figures_.add({.charged = time, .interruptions = -time}); }

ComputeFigures BurstMeter::figures() const {
  ComputeFigures all = figures_;
  all.add({.charged = tiny_time_, .in_short_bursts = tiny_time_});
  return all;
}

}  // namespace mupi::compute
