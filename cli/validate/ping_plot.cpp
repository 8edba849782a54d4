#include <algorithm>
#include <array>
#include <cmath>

#include "cli/report/plot.hpp"
#include "cli/validate/presentation.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi::cli {
namespace {

constexpr double ping_plot_width = 760;
constexpr double times_height = 380;
constexpr double errors_height = 220;
constexpr std::array level_colors{"#2f6fb3", "#d9730d"};

Axis message_size_axis() {
  Axis axis{
      .low = 5, .high = 0x1.8p24, .is_logarithmic = true, .ticks = {}, .title = "message size"};
  for (std::size_t bytes = 8; bytes <= std::size_t{16} << 20; bytes *= 8) {
    axis.ticks.push_back({static_cast<double>(bytes), readable_bytes(bytes)});
  }
  return axis;
}

Axis one_way_time_axis(std::span<const LevelValidation> levels) {
  std::vector<double> times;
  for (const LevelValidation& level : levels) {
    for (const Comparison& ping : level.pings) {
      times.insert(times.end(), {ping.lower_quartile, ping.upper_quartile, ping.predicted});
    }
  }
  const auto [least, most] = std::ranges::minmax(times);
  Axis axis = Axis::logarithmic(least, most, [](double time) { return readable_seconds(time); });
  axis.title = "One-way time: measured (dots) and predicted (lines)";
  return axis;
}

Axis error_axis(std::span<const LevelValidation> levels) {
  double widest = 0.05;
  for (const LevelValidation& level : levels) {
    for (const Comparison& ping : level.pings) {
      widest = std::max({widest, std::abs(ping.error()), 1 - (ping.lower_quartile / ping.measured),
                         (ping.upper_quartile / ping.measured) - 1});
    }
  }
  const double high = std::ceil(widest * 10) / 10;
  Axis axis{.low = -high,
            .high = high,
            .ticks = {},
            .title = "Error of the prediction (dots), and the native quartiles (bands)"};
  for (const double part : {-1.0, -0.5, 0.0, 0.5, 1.0}) {
    axis.ticks.push_back({part * high, fmt::format("{:.0f}%", 100 * part * high)});
  }
  return axis;
}

Html ping_dot(const Plot& plot, double size, double value) {
  return Html::of(R"(<circle cx="{:.1f}" cy="{:.1f}" r="2.8"/>)", plot.x(size), plot.y(value));
}

void draw_level(const LevelValidation& level, std::size_t index, Plot& times, Plot& errors) {
  Html line;
  Html time_dots;
  Html error_dots;
  Html upper_edge;
  Html lower_edge;
  for (const Comparison& ping : level.pings) {
    line.add("{:.1f},{:.1f} ", times.x(ping.size), times.y(ping.predicted));
    time_dots += ping_dot(times, ping.size, ping.measured);
    error_dots += ping_dot(errors, ping.size, ping.error());
    const double x = errors.x(ping.size);
    upper_edge.add("{:.1f},{:.1f} ", x, errors.y((ping.upper_quartile / ping.measured) - 1));
    lower_edge = Html::of("{:.1f},{:.1f} {}", x,
                          errors.y((ping.lower_quartile / ping.measured) - 1), lower_edge);
  }
  const char* color = level_colors.at(index);
  times.add(Html::of(R"(<g fill="{0}"><polyline points="{1}" fill="none" stroke="{0}"/>{2})"
                     R"(<text x="90" y="{3}" style="fill:{0}">{4}</text></g>)",
                     color, line, time_dots, 48 + (18 * index), level.label));
  errors.add(Html::of(R"(<g fill="{}"><polygon points="{}{}" opacity="0.18"/>{}</g>)", color,
                      upper_edge, lower_edge, error_dots));
}

}  // namespace

std::string ping_plot(std::span<const LevelValidation> levels) {
  Plot times(ping_plot_width, times_height, message_size_axis(), one_way_time_axis(levels));
  Plot errors(ping_plot_width, errors_height, message_size_axis(), error_axis(levels));
  for (std::size_t index = 0; index < levels.size(); ++index) {
    draw_level(levels[index], index, times, errors);
  }
  return Html::of(R"(<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {0} {1}">
<style>text {{ font: 12px sans-serif; fill: #444; }} .grid {{ stroke: #ddd; }}</style>
<rect width="100%" height="100%" fill="#fff"/>
<svg x="10" y="10" width="{2}" height="{3}">{4}</svg>
<svg x="10" y="{5}" width="{2}" height="{6}">{7}</svg>
</svg>
)",
                  ping_plot_width + 20, times_height + errors_height + 30, ping_plot_width,
                  times_height, times.html("Measured and predicted times by message size"),
                  times_height + 20, errors_height, errors.html("Errors by message size"))
      .markup();
}

}  // namespace mupi::cli
