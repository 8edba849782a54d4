// Decides whether an unusually long burst is the program's own, or was interrupted by the host.
//
// A step waits for its slowest rank, so one interruption among thousands of bursts would be charged
// to them all. A burst is therefore held to the usual range of its class, unless its excess
//
//  - is longer than any interruption,
//  - repeats in its rank,
//  - is shared by the bursts just before it, as when a whole step is longer, or
//  - is more common in the class than interruptions are.
//
// The more ranks there are, the more coincidences, and the more evidence each of these takes.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "absl/container/flat_hash_map.h"
#include "libmupi/compute/excess_counts.hpp"
#include "libmupi/compute/usual_range.hpp"

namespace mupi::compute {

class OutlierFilter {
 public:
  struct Result {
    double charge;
    double doubt;
    int runs_to_believe;
    double arrears = 0;
  };

  // Time without a core is known from the kernel. What it does not tell of is shorter than this.
  static constexpr double longest_interruption = 20e6;

  explicit OutlierFilter(JobSize job);

  // A burst's time, without the disturbances that are known.
  struct Times {
    double likely;   // Taken alone.
    double weighed;  // With what the class usually takes weighed in.
    double longest;  // That it can have been.
  };
  Result judge(int rank, Times times);
  // So many ordinary bursts of about this time were not shown to judge().
  void add_unseen(std::uint32_t count, double time);

 private:
  // Evidence is the logarithm of the odds against chance.
  struct RankSeries {
    float evidence = 0;
    std::array<float, 3> excesses{};  // The newest first, and then zeros.
    std::uint32_t last_burst = 0;
    std::uint32_t disbelieved = 0;  // So many of its bursts were held to the usual range.
  };
  struct FirstBurst {
    int rank;
    double time;
  };
  struct RankExcess {
    double usual = 0;  // Zero unless the series bears it out.
    std::uint32_t disbelieved = 0;
  };
  // Of consecutive bursts, whatever their ranks.
  struct Streak {
    double evidence = 0;
    double least_excess = 0;
    std::uint32_t last_burst = 0;
  };
  // Excesses that nothing else bore out, and the largest that is more common than interruptions.
  struct Unexplained {
    ExcessCounts counts;
    double common = 0;
  };

  [[nodiscard]] double usual_limit() const;
  void add_to_range(double time);
  [[nodiscard]] double surprise(double excess) const;
  Result judge_early(int rank, double time);
  [[nodiscard]] double doubt_of(double charge) const;
  RankExcess excess_of_rank(int rank, double excess);
  double excess_of_streak(double excess);
  void count_bursts(std::uint32_t count);
  void find_common(Unexplained& unexplained) const;

  JobSize job_;
  double evidence_needed_;
  std::uint32_t bursts_ = 0;
  std::optional<FirstBurst> first_;
  UsualRange usual_;
  ExcessCounts seen_;  // Of the likely times.
  // A class whose steps differ has many streaks, and that says nothing for a single long burst.
  Unexplained single_;
  Unexplained in_streaks_;
  Streak streak_;
  double largest_believed_ = 0;  // Of the excesses that repeated in a rank, as a time.
  absl::flat_hash_map<int, RankSeries> suspects_;
};

}  // namespace mupi::compute
