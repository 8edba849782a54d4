// The frame of a static SVG chart: two axes, and the way from values to places.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "cli/report/html.hpp"

namespace mupi::cli {

struct Axis {
  using Label = std::function<std::string(double)>;
  struct Tick {
    double value;
    std::string label;
  };

  // From zero to a round value at or above the highest.
  static Axis from_zero(double highest, const Label& label);
  // Between round values around the two, which must be positive.
  static Axis logarithmic(double lowest, double highest, const Label& label);
  // Over the ranks of a job, each of which is one unit wide.
  static Axis of_ranks(double ranks, int most_ticks);

  double low = 0;
  double high = 1;  // It may lie below `low`, for an axis that runs the other way.
  bool is_logarithmic = false;
  std::vector<Tick> ticks;
  std::string title;

  // From 0 at `low` to 1 at `high`.
  [[nodiscard]] double fraction(double value) const;
};

class Plot {
 public:
  Plot(double width, double height, Axis across, Axis up);

  [[nodiscard]] double x(double value) const;
  [[nodiscard]] double y(double value) const;

  // The corners are values on the axes. The note shows when the pointer rests on it.
  void add_box(double x0, double y0, double x1, double y1, const std::string& fill,
               const std::string& note);
  void add(const Html& marks) { marks_ += marks; }

  [[nodiscard]] Html html(std::string_view description) const;

 private:
  double width_;
  double height_;
  Axis across_;
  Axis up_;
  Html marks_;
};

// One of the page's colours, as CSS. They repeat after eight.
std::string series_color(std::size_t series);
// The parts side by side, each in the colour of its place, where `full` would fill the width.
Html stacked_bar(std::span<const double> seconds, double full, const char* width, int height);
Html legend(const std::vector<std::string>& series);

}  // namespace mupi::cli
