// Finds the setting at which a replay takes a given time, in few trials.
#pragma once

#include <functional>
#include <map>
#include <optional>

namespace mupi::cli {

// The time must rise with the setting, on the whole. It mostly does so in straight pieces.
class SettingSearch {
 public:
  SettingSearch(std::function<double(double)> time_at, double least, double most)
      : time_at_(std::move(time_at)), least_(least), most_(most) {}

  double time_at(double setting);
  // From a first guess, to within so many seconds or a step of the time. Nothing if it lies beyond
  // the bounds.
  std::optional<double> find(double time, double tolerance, double guess);

 private:
  std::function<double(double)> time_at_;
  double least_;
  double most_;
  std::map<double, double> known_;
};

}  // namespace mupi::cli
