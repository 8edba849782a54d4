// How the steps of each class change on the way from some recordings to a larger job: loops go
// round more often, and sizes and bursts get a factor.
#pragma once

#include <map>
#include <set>
#include <span>
#include <string>
#include <tuple>
#include <vector>

#include "cli/grow/alignment.hpp"
#include "cli/grow/classes.hpp"
#include "cli/grow/trend.hpp"

namespace mupi::cli {

class Extension {
 public:
  struct Steps {
    std::vector<std::size_t> places;   // In the largest recording, of each step of the grown job.
    std::vector<double> time_factors;  // These two are by the former.
    std::vector<std::vector<double>> count_factors;
  };

  // From the first so many samples of each class. Refuses a loop that follows no trend, unless this
  // is only a check, whose error then shows that.
  Extension(std::span<const recording::Recording> recordings, const Classes& classes,
            const Patterns& patterns, const Trends& trends, bool is_check);

  [[nodiscard]] const Steps& of(const Point& rank_class) const { return steps_.at(rank_class); }
  // In words, those that are not constant.
  [[nodiscard]] const std::set<std::string>& trends() const { return found_; }

 private:
  // A burst is known by the call after it, and by whether the program has named its length.
  using BurstKey = std::pair<int, const recording::CallForm*>;
  // A figure of one call site, by class and recording.
  class Means {
   public:
    void add(const Point& rank_class, std::size_t recording, double figure);
    // In each recording. The classes' shares of the ranks change with the size of the job, and a
    // class of one rank is noisy, so the median class says how the figure changes.
    [[nodiscard]] std::vector<double> figures() const;

    bool varies = false;  // Within a class.

   private:
    struct Sum {
      double figures = 0;
      double count = 0;
    };
    std::map<Point, std::vector<Sum>> sums_;
  };

  [[nodiscard]] double tolerance_of_bursts() const;
  [[nodiscard]] std::vector<BurstKey> burst_keys(const recording::Sequence& patterns) const;
  void gather_means(const Point& rank_class, std::size_t recording, const Sample& sample);
  [[nodiscard]] std::vector<Alignment> alignments_of(std::span<const Sample> samples) const;
  std::vector<std::size_t> stretch(const Sample& largest, const std::vector<Alignment>& alignments);
  std::vector<double> collective_factors(std::span<const Sample> samples,
                                         const std::vector<Alignment>& alignments,
                                         std::size_t place);
  double noted(double factor, const char* what, int pattern);
  Steps extend(std::span<const Sample> samples);

  std::span<const recording::Recording> recordings_;
  const Patterns& patterns_;
  const Trends& trends_;
  bool is_check_;
  double burst_tolerance_ = 0;
  std::map<BurstKey, Means> bursts_;
  std::map<int, Means> sizes_;  // By site.
  std::map<Point, Steps> steps_;
  std::set<std::string> found_;
};

}  // namespace mupi::cli
