#include "libmupi/compute/outlier_filter.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace mupi::compute {
namespace {

// Nanoseconds that no timer on the host tells apart.
constexpr double timing_error = 30;
// Interruptions of any one size or more take at most this part of a core's time.
constexpr double hosts_part = 0.04;
// Disturbances come in clusters, so a burst after a disturbed one is never safer than this.
constexpr double least_chance_in_streak = 0.4;
// A false alarm in one of so many steps.
constexpr double steps_a_false_alarm = 50;
// Chance also brings some excesses close together, if not in consecutive steps.
constexpr double evidence_against_gaps = 2;
constexpr int many_ranks = 16;
constexpr std::uint32_t most_steps_owed = 6;
// When a class has more, those with no evidence against them are forgotten.
constexpr std::size_t most_suspects = 16384;

}  // namespace

OutlierFilter::OutlierFilter(JobSize job)
    : job_(job), evidence_needed_(std::log(steps_a_false_alarm * job.ranks)), usual_(job) {}

double OutlierFilter::usual_limit() const { return usual_.range().high + timing_error; }

void OutlierFilter::add_to_range(double time) {
  if (usual_.add(time)) {
    for (Unexplained* unexplained : {&single_, &in_streaks_}) {
      if (unexplained->common != 0) {
        find_common(*unexplained);
      }
    }
  }
}

void OutlierFilter::count_bursts(std::uint32_t count) {
  bursts_ += count;
  for (ExcessCounts* counts : {&seen_, &single_.counts, &in_streaks_.counts}) {
    counts->add_bursts(count);
  }
}

void OutlierFilter::add_unseen(std::uint32_t count, double time) {
  count_bursts(count);
  for (std::uint32_t each = 0; each < std::min(count, 8U); ++each) {
    add_to_range(time);
  }
}

OutlierFilter::Result OutlierFilter::judge(int rank, Times times) {
  const double time = times.weighed;
  count_bursts(1);
  const bool is_new = !usual_.is_known();
  const double limit = usual_limit();
  add_to_range(time);
  if (is_new) {
    return judge_early(rank, time);
  }

  Result result{.charge = std::min(time, limit), .doubt = 0, .runs_to_believe = 2};
  double ranks_own = 0;
  if (const double excess = (times.likely / limit) - 1; excess >= ExcessCounts::smallest) {
    if (const RankExcess repeated = excess_of_rank(rank, excess); repeated.usual != 0) {
      ranks_own = std::min(limit * repeated.usual, times.longest - limit);
      result.charge = limit + ranks_own;
      // A step waits only for its slowest rank, so what another was believed is not owed again.
      const double owed = std::min(ranks_own, limit * excess);
      result.arrears = std::max(owed - largest_believed_, 0.0) * repeated.disbelieved;
      largest_believed_ = std::max(largest_believed_, owed);
    } else {
      seen_.add_excess(excess);
    }
  }
  if (const double excess = (time / limit) - 1; excess >= ExcessCounts::smallest) {
    Unexplained& unexplained = streak_.last_burst + 1 == bursts_ ? in_streaks_ : single_;
    result.charge = std::max(result.charge, limit * (1 + excess_of_streak(excess)));
    if (time - limit > longest_interruption) {
      return {.charge = std::max(result.charge, time), .doubt = 0, .runs_to_believe = 1};
    }
    if (result.charge <= limit) {
      unexplained.counts.add_excess(excess);
      find_common(unexplained);
      result.doubt = limit * std::min(excess, std::max(unexplained.common, single_.common));
      result.charge = limit + result.doubt;
    }
    const double runs = evidence_needed_ / -std::log(std::min(seen_.chance_of(excess), 0.5));
    result.runs_to_believe = std::max(1 + static_cast<int>(runs), 2);
  }
  result.doubt = std::max(result.doubt, doubt_of(result.charge - ranks_own));
  return result;
}

// Before the class has a range. Where many ranks are still to come, they will set the step's time,
// and little is lost by holding the second and third to the first.
OutlierFilter::Result OutlierFilter::judge_early(int rank, double time) {
  if (!first_) {
    first_ = {rank, time};
  } else if (job_.local_ranks >= many_ranks && rank != first_->rank &&
             time - first_->time < longest_interruption) {
    time = std::min(time, first_->time);
  }
  return {.charge = time, .doubt = std::min(time, longest_interruption), .runs_to_believe = 1};
}

// The usual range moves with the host too. What a rank has above the class's quick bursts by chance
// grows as the root of the number of steps, and what is its own grows in proportion.
double OutlierFilter::doubt_of(double charge) const {
  const double steps = std::max(static_cast<double>(bursts_) / job_.local_ranks, 1.0);
  return std::clamp(charge - usual_.quick_time(), 0.0, longest_interruption) / std::sqrt(steps);
}

// The chance is doubled, because the size that it is asked for was chosen to fit.
double OutlierFilter::surprise(double excess) const {
  return -std::log(2 * seen_.chance_of(excess));
}

// Whether the rank's earlier excesses bear this one out. Each adds the evidence that chance would
// not have brought one as large so soon after the last.
OutlierFilter::RankExcess OutlierFilter::excess_of_rank(int rank, double excess) {
  if (suspects_.size() >= most_suspects && !suspects_.contains(rank)) {
    if (bursts_ % most_suspects == 0) {
      absl::erase_if(suspects_,
                     [&](const auto& each) { return each.second.evidence < evidence_needed_ / 2; });
    }
    return {};
  }
  RankSeries& series = suspects_[rank];
  const auto [last, second, third] = series.excesses;
  const double steps = static_cast<double>(bursts_ - series.last_burst) / job_.local_ranks;
  const double gap = steps < 1.5 ? 0 : std::log(steps) + evidence_against_gaps;
  const double alone = std::min(surprise(excess), evidence_needed_ / 3);
  const double pair = std::min<double>(excess, last);
  const double added = surprise(pair) - gap;
  // Evidence for small excesses is none for large ones.
  const double carried = pair > 2 * second && second != 0 ? alone : series.evidence;
  const double evidence = std::min(carried + added, 1.5 * evidence_needed_);
  if (last == 0 || evidence <= alone) {
    series = {static_cast<float>(alone), {static_cast<float>(excess)}, bursts_, 1};
    return {};
  }
  series = {static_cast<float>(evidence),
            {static_cast<float>(excess), last, second},
            bursts_,
            series.disbelieved};
  if (evidence <= evidence_needed_ || added <= 0) {
    series.disbelieved = std::min(series.disbelieved + 1, most_steps_owed);
    return {};
  }
  // The median, since the host may have interrupted some of them as well.
  const float earlier =
      second == 0 ? last : std::clamp(third, std::min(last, second), std::max(last, second));
  return {.usual = earlier, .disbelieved = std::exchange(series.disbelieved, 0)};
}

// The same for the bursts of the class that came just before.
double OutlierFilter::excess_of_streak(double excess) {
  const bool goes_on = streak_.last_burst + 1 == bursts_;
  const double least = goes_on ? std::min(excess, streak_.least_excess) : excess;
  const double added = -std::log(std::max(seen_.chance_of(least), least_chance_in_streak));
  streak_ = {.evidence = (goes_on ? streak_.evidence : 0) + added,
             .least_excess = least,
             .last_burst = bursts_};
  return streak_.evidence > evidence_needed_ ? least : 0;
}

void OutlierFilter::find_common(Unexplained& unexplained) const {
  const ExcessCounts& counts = unexplained.counts;
  const double deviations = std::sqrt(std::log(job_.ranks));
  unexplained.common = 0;
  for (std::size_t bin = 0; bin < ExcessCounts::bins && counts.count_from(bin) >= 0.5; ++bin) {
    const double from_host = counts.bursts() * hosts_part / ExcessCounts::least_in(bin);
    if (counts.count_from(bin) >=
        from_host + (deviations * std::sqrt(from_host)) + std::max(deviations - 1, 0.0)) {
      unexplained.common = ExcessCounts::least_in(bin + 1);
    }
  }
}

}  // namespace mupi::compute
