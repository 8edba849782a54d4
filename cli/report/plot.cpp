#include "cli/report/plot.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "libmupi/support/readable.hpp"

namespace mupi::cli {
namespace {

constexpr double left_margin = 76;
constexpr double right_margin = 34;
constexpr double top_margin = 24;
constexpr double bottom_margin = 42;

// The numbers 1, 2, 5, 10, 20, ..., of which 1 has the index zero.
double round_number(int index) {
  static constexpr std::array<double, 3> leading{1, 2, 5};
  const int decade = static_cast<int>(std::floor(index / 3.0));
  return leading.at(index - (3 * decade)) * std::pow(10.0, decade);
}

int first_round_index_from(double value) {
  int index = 3 * static_cast<int>(std::floor(std::log10(value)));
  while (round_number(index) < value * (1 - 1e-9)) {
    ++index;
  }
  return index;
}

}  // namespace

Axis Axis::from_zero(double highest, const Label& label) {
  Axis axis;
  highest = highest > 0 ? highest : 1;
  const double step = round_number(first_round_index_from(highest / 5));
  const int steps = static_cast<int>(std::ceil((highest / step) - 1e-9));
  axis.high = steps * step;
  for (int index = 0; index <= steps; ++index) {
    axis.ticks.push_back({index * step, label(index * step)});
  }
  return axis;
}

Axis Axis::logarithmic(double lowest, double highest, const Label& label) {
  const int first = first_round_index_from(lowest) - 1;
  const int last = first_round_index_from(highest);
  Axis axis;
  axis.low = round_number(first);
  axis.high = round_number(last);
  axis.is_logarithmic = true;
  for (int index = first; index <= last; ++index) {
    if (last - first < 9 || index % 3 == 0) {
      axis.ticks.push_back({round_number(index), label(round_number(index))});
    }
  }
  return axis;
}

Axis Axis::of_ranks(double ranks, int most_ticks) {
  Axis axis;
  axis.high = ranks;
  const double step = std::exp2(std::max(0.0, std::ceil(std::log2(ranks / most_ticks))));
  for (int index = 0; index * step < ranks; ++index) {
    axis.ticks.push_back(
        {(index * step) + 0.5, with_commas(static_cast<std::uint64_t>(index * step))});
  }
  return axis;
}

double Axis::fraction(double value) const {
  return is_logarithmic ? std::log(value / low) / std::log(high / low)
                        : (value - low) / (high - low);
}

Plot::Plot(double width, double height, Axis across, Axis up)
    : width_(width), height_(height), across_(std::move(across)), up_(std::move(up)) {}

double Plot::x(double value) const {
  return left_margin + (across_.fraction(value) * (width_ - left_margin - right_margin));
}

double Plot::y(double value) const {
  return top_margin + ((1 - up_.fraction(value)) * (height_ - top_margin - bottom_margin));
}

void Plot::add_box(double x0, double y0, double x1, double y1, const std::string& fill,
                   const std::string& note) {
  marks_.add(R"(<rect x="{:.2f}" y="{:.2f}" width="{:.2f}" height="{:.2f}" style="fill:{}" )"
             "shape-rendering=\"crispEdges\">{}</rect>\n",
             std::min(x(x0), x(x1)), std::min(y(y0), y(y1)), std::abs(x(x1) - x(x0)),
             std::abs(y(y1) - y(y0)), fill,
             note.empty() ? Html() : Html::of("<title>{}</title>", note));
}

Html Plot::html(std::string_view description) const {
  constexpr const char* label = R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}">{}</text>)";
  const double right = width_ - right_margin;
  const double bottom = height_ - bottom_margin;
  Html frame;
  for (const Axis::Tick& tick : up_.ticks) {
    frame.add(R"(<path class="grid" d="M{} {:.1f}H{}"/>)", left_margin - 4, y(tick.value), right);
    frame.add(label, left_margin - 8, y(tick.value) + 4, "end", tick.label);
  }
  for (const Axis::Tick& tick : across_.ticks) {
    frame.add(R"(<path class="grid" d="M{:.1f} {}v5"/>)", x(tick.value), bottom);
    frame.add(label, x(tick.value), bottom + 18, "middle", tick.label);
  }
  frame.add(label, (left_margin + right) / 2, height_ - 5, "middle", across_.title);
  frame.add(label, 0.0, 11.0, "start", up_.title);
  return Html::of(
      "<svg class=\"chart\" viewBox=\"0 0 {} {}\" role=\"img\" aria-label=\"{}\">\n{}\n{}</svg>\n",
      width_, height_, description, frame, marks_);
}

std::string series_color(std::size_t series) { return fmt::format("var(--c{})", series % 8); }

Html stacked_bar(std::span<const double> seconds, double full, const char* width, int height) {
  Html boxes;
  double start = 0;
  for (std::size_t index = 0; index < seconds.size(); ++index) {
    const double percent = full > 0 ? 100 * seconds[index] / full : 0;
    boxes.add(R"(<rect x="{:.2f}%" width="{:.2f}%" height="100%" style="fill:{}"/>)", start,
              percent, series_color(index));
    start += percent;
  }
  return Html::of(R"(<svg width="{}" height="{}">{}</svg>)", width, height, boxes);
}

Html legend(const std::vector<std::string>& series) {
  Html entries;
  for (std::size_t index = 0; index < series.size(); ++index) {
    entries.add(R"(<span><svg width="10" height="10"><rect width="10" height="10" )"
                R"(style="fill:{}"/></svg>{}</span>)",
                series_color(index), series[index]);
  }
  return Html::of("<p class=\"legend\">{}</p>\n", entries);
}

}  // namespace mupi::cli
