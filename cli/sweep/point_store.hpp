// Runs the points of a sweep, and keeps each one's report and output so that a sweep can resume.
#pragma once

#include <optional>
#include <set>
#include <string>

#include "cli/sweep/grid.hpp"

namespace mupi::cli {

// A point's files are named after a hash of mupirun's arguments, the working directory, and the
// size and time of the program and of each file that an argument names. So a rebuilt program, or an
// edited machine or input file, is run again.
class PointStore {
 public:
  // Refuses a folder that another sweep is using.
  explicit PointStore(const std::string& folder);
  PointStore(const PointStore&) = delete;
  PointStore& operator=(const PointStore&) = delete;
  ~PointStore();

  // The path of the point's files, less their suffixes.
  [[nodiscard]] std::string stem(const SweepPlan& plan, const SweepPoint& point) const;
  // Gives the point the result of an earlier run that finished, if there is one.
  static void load(const std::string& stem, SweepPoint& point);
  // Gives it a result or a failure.
  void run(const SweepPlan& plan, SweepPoint& point);

 private:
  // The recording's path. Nothing if its run fails, which then fails the point that needs it.
  std::optional<std::string> record(const SweepPlan& plan, const SweepPoint& recorded,
                                    SweepPoint& point);

  std::set<std::string> failed_recordings_;
  std::string folder_;
  int lock_;
};

}  // namespace mupi::cli
