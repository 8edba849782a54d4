// Gives any bytes to the parsers of quantities, tables and benchmarks' logs. Each must either
// refuse them with a message of one line, or return what its header promises.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <string>

#include "cli/calibrate/operations.hpp"
#include "cli/calibrate/rows.hpp"
#include "cli/calibrate/timing_table.hpp"
#include "cli/support/failure.hpp"
#include "cli/support/text_file.hpp"
#include "cli/support/units.hpp"

namespace mupi::cli {
namespace {

void insist(bool condition, const char* promise) {
  if (!condition) {
    std::fprintf(stderr, "false that %s\n", promise);
    std::abort();
  }
}

template <class Parse>
void unless_refused(const Parse& parse) {
  try {
    parse();
  } catch (const Failure& failure) {
    const std::string_view message = failure.what();
    insist(!message.empty() && message.find('\n') == std::string::npos, "a refusal is one line");
  }
}

void parse_as_quantity(const std::string& text) {
  unless_refused([&] {
    const std::int64_t count = parse_count(text, 1, 1000);
    insist(count >= 1 && count <= 1000, "a count is within its bounds");
  });
  unless_refused([&] {
    const Duration duration = parse_duration(text);
    insist(duration >= Duration() && duration <= Time::limit().since_start(),
           "a duration is within its bounds");
  });
  unless_refused([&] {
    const Duration latency = parse_latency(text);
    insist(latency > Duration() && latency <= Duration::seconds(3600),
           "a latency is within its bounds");
  });
  unless_refused([&] {
    const double rate = parse_bandwidth(text);
    insist(rate >= 1 && std::isfinite(rate), "a bandwidth is finite and at least 1");
  });
  unless_refused(
      [&] { insist(parse_size(text) <= std::size_t{1} << 60, "a size is up to 1 EiB"); });
}

void parse_as_table(const std::string& bytes) {
  unless_refused([&] {
    const std::vector<Timing> timings = parse_timing_table(decode_text(bytes), "table");
    insist(timings.size() >= 2 && timings.size() <= most_curve_points, "a table has enough rows");
    insist(
        std::ranges::adjacent_find(timings, std::greater_equal(), &Timing::bytes) == timings.end(),
        "the sizes rise");
    Level level;
    apply_curve(timings, level);
    for (const Timing& timing : timings) {
      insist(timing.time > Duration() && level.one_way_time(timing.bytes) > Duration(),
             "a message takes time");
    }
  });
}

void parse_as_rows(const std::string& bytes) {
  unless_refused([&] {
    const MeasuredRows measured = rows_of_any_table(decode_text(bytes), "log");
    insist(!measured.rows.empty(), "there is a row");
    for (const MeasuredRow& row : measured.rows) {
      insist(operation_named(row.operation) == row.operation, "the operation is ours");
      insist(row.nodes >= 1 && row.ranks >= row.nodes, "each node has a rank");
      insist(row.operation != "pingpong" || row.ranks == 2, "a ping-pong has two ranks");
      insist(row.operation != "stream" || (row.ranks % 2 == 0 && row.nodes <= 2),
             "a stream has pairs");
      insist(row.seconds > 0 && row.seconds <= 3600, "a time is within its bounds");
    }
    for (const std::string& warning : measured.warnings) {
      insist(warning.find('\n') == std::string::npos, "a warning is one line");
    }
  });
}

}  // namespace
}  // namespace mupi::cli

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  constexpr std::size_t longest_quantity = 400;
  const std::string text(reinterpret_cast<const char*>(data), size);
  if (size <= longest_quantity) {
    mupi::cli::parse_as_quantity(text);
  }
  mupi::cli::parse_as_table(text);
  mupi::cli::parse_as_rows(text);
  return 0;
}
