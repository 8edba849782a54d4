#include "libmupi/compute/outlier_filter.hpp"

#include <algorithm>
#include <cmath>

namespace mupi::compute {
namespace {

// Nanoseconds that no timer on the host tells apart.
constexpr double timing_error = 30;
// Interruptions of any one size or more take at most this part of a core's time.
constexpr double hosts_part = 0.04;
// Disturbances come in clusters, so a burst after a disturbed one is never safer than this.
constexpr double least_chance_for_neighbours = 0.4;
// A false alarm in one of so many steps.
constexpr double steps_a_false_alarm = 20;
// Chance also brings some excesses close together, if not in consecutive steps.
constexpr double evidence_against_gaps = 2;
// When a class has more, those with no evidence against them are forgotten.
constexpr std::size_t most_suspects = 16384;

}  // namespace

OutlierFilter::OutlierFilter(JobSize job)
    : job_(job), evidence_needed_(std::log(steps_a_false_alarm * job.ranks)), usual_(job) {}

double OutlierFilter::usual_limit() const { return usual_.range().high + timing_error; }

void OutlierFilter::add_to_range(double time) {
  if (usual_.add(time) && common_excess_ != 0) {
    common_excess_ = common_excess();
  }
}

void OutlierFilter::add_unseen(std::uint32_t count, double time) {
  bursts_ += count;
  seen_.add_bursts(count);
  unexplained_.add_bursts(count);
  for (std::uint32_t each = 0; each < std::min(count, 8U); ++each) {
    add_to_range(time);
  }
}

OutlierFilter::Result OutlierFilter::judge(int rank, double likely, double time) {
  ++bursts_;
  seen_.add_bursts(1);
  unexplained_.add_bursts(1);
  const bool is_new = !usual_.is_known();
  const double limit = usual_limit();
  add_to_range(time);
  if (is_new) {
    return {.charge = time, .doubt = std::min(time, longest_interruption), .runs_to_believe = 1};
  }

  double charge = std::min(time, limit);
  if (const double excess = (likely / limit) - 1; excess >= ExcessCounts::smallest) {
    if (const double repeated = excess_of_rank(rank, excess); repeated != 0) {
      charge = limit * (1 + repeated);
    } else {
      seen_.add_excess(excess);
    }
  }
  const double excess = (time / limit) - 1;
  if (excess < ExcessCounts::smallest) {
    return {.charge = charge, .doubt = 0, .runs_to_believe = job_.ranks};
  }
  charge = std::max(charge, limit * (1 + excess_of_neighbours(excess)));
  if (time - limit > longest_interruption) {
    return {.charge = std::max(charge, time), .doubt = 0, .runs_to_believe = 1};
  }
  double doubt = 0;
  if (charge <= limit) {
    unexplained_.add_excess(excess);
    common_excess_ = common_excess();
    charge = limit * (1 + std::min(excess, common_excess_));
    doubt = charge - limit;
  }
  const double runs = evidence_needed_ / -std::log(std::min(seen_.chance_of(excess), 0.5));
  return {.charge = charge, .doubt = doubt, .runs_to_believe = 1 + static_cast<int>(runs)};
}

// The chance is doubled, because the size that it is asked for was chosen to fit.
double OutlierFilter::surprise(double excess) const {
  return -std::log(2 * seen_.chance_of(excess));
}

// How much of the excess the rank's earlier ones bear out. Each adds the evidence that chance would
// not have brought one as large so soon after the last.
double OutlierFilter::excess_of_rank(int rank, double excess) {
  if (suspects_.size() >= most_suspects && !suspects_.contains(rank)) {
    if (bursts_ % most_suspects == 0) {
      absl::erase_if(suspects_,
                     [&](const auto& each) { return each.second.evidence < evidence_needed_ / 2; });
    }
    return 0;
  }
  Series& series = suspects_[rank];
  const auto [last, before] = series.excesses;
  const double steps = static_cast<double>(bursts_ - series.last_burst) / job_.local_ranks;
  const double gap = steps < 1.5 ? 0 : std::log(steps) + evidence_against_gaps;
  const double alone = std::min(surprise(excess), evidence_needed_ / 3);
  const double continued = series.evidence + surprise(std::min<double>(excess, last)) - gap;
  const bool goes_on = last != 0 && continued > alone;
  series = {
      .evidence = static_cast<float>(goes_on ? std::min(continued, 2 * evidence_needed_) : alone),
      .excesses = {static_cast<float>(excess), goes_on ? last : 0},
      .last_burst = bursts_};
  return series.evidence > evidence_needed_ ? std::min<double>(excess, std::max(last, before)) : 0;
}

// The same for the bursts of the class that came just before, whatever their ranks.
double OutlierFilter::excess_of_neighbours(double excess) {
  const bool goes_on = neighbours_.last_burst + 1 == bursts_;
  const double least = goes_on ? std::min<double>(excess, neighbours_.excesses[0]) : excess;
  const double added = -std::log(std::max(seen_.chance_of(least), least_chance_for_neighbours));
  neighbours_ = {.evidence = static_cast<float>((goes_on ? neighbours_.evidence : 0) + added),
                 .excesses = {static_cast<float>(least), 0},
                 .last_burst = bursts_};
  return goes_on && neighbours_.evidence > evidence_needed_ ? least : 0;
}

// The largest excess of which the class has clearly more than the host could have caused.
double OutlierFilter::common_excess() const {
  const double deviations = std::sqrt(std::log(job_.ranks));
  double common = 0;
  for (std::size_t bin = 0; bin < ExcessCounts::bins && unexplained_.count_from(bin) >= 0.5;
       ++bin) {
    const double expected = unexplained_.bursts() * hosts_part / ExcessCounts::least_in(bin);
    if (unexplained_.count_from(bin) >=
        expected + (deviations * std::sqrt(expected)) + std::max(deviations - 1, 0.0)) {
      common = ExcessCounts::least_in(bin + 1);
    }
  }
  return common;
}

}  // namespace mupi::compute
