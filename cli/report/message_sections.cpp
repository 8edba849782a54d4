#include <algorithm>
#include <bit>
#include <cmath>

#include "cli/report/plot.hpp"
#include "cli/report/profile_sections.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi::cli {
namespace {

constexpr double half_width = 504;
constexpr double half_height = 420;

Html sizes_section(const std::vector<ReportedSize>& sizes) {
  const auto place_of = [](const ReportedSize& size) {
    return static_cast<int>(std::bit_width(size.least_bytes));
  };
  const auto [smallest, largest] = std::ranges::minmax(sizes, {}, place_of);
  const int first = std::max(place_of(smallest) - 2, 0);
  const int last = std::min(place_of(largest) + 2, 64);
  Axis across{.low = first - 0.5,
              .high = last + 0.5,
              .is_logarithmic = false,
              .ticks = {},
              .title = "size, from each to the next power of two"};
  for (int place = first; place <= last; place += ((last - first) / 7) + 1) {
    across.ticks.push_back({static_cast<double>(place),
                            readable_bytes(place == 0 ? 0 : std::uint64_t{1} << (place - 1))});
  }
  const std::uint64_t most = std::ranges::max(sizes, {}, &ReportedSize::messages).messages;
  Axis up = Axis::from_zero(std::max(static_cast<double>(most), 5.0), short_count);
  up.title = "messages";
  Plot plot(half_width, half_height, across, up);
  ReportedSize all;
  for (const ReportedSize& size : sizes) {
    all.messages += size.messages;
    all.bytes += size.bytes;
    plot.add_box(place_of(size) - 0.42, 0, place_of(size) + 0.42,
                 static_cast<double>(size.messages), series_color(1),
                 fmt::format("from {}: {}, {} in all", readable_bytes(size.least_bytes),
                             counted(size.messages, "message"), readable_bytes(size.bytes)));
  }
  return section("sizes", "Message sizes",
                 fmt::format("{} from point to point, {} in all.", counted(all.messages, "message"),
                             readable_bytes(all.bytes)),
                 plot.html("Messages by size"));
}

Html traffic_section(const ReportedProfile& profile, std::uint64_t ranks) {
  const std::uint64_t width = profile.traffic_ranks_per_bin;
  Axis across = Axis::of_ranks(static_cast<double>(ranks), ranks < 1000 ? 8 : 4);
  Axis up = across;
  across.title = "receiver";
  up.title = "sender";
  std::swap(up.low, up.high);
  Plot plot(half_width, half_height, across, up);
  plot.add_box(0, 0, across.high, across.high, "var(--panel)", "");
  std::uint64_t most = 1;
  for (const auto& row : profile.traffic_bytes) {
    most = std::max(most, std::ranges::max(row));
  }
  const auto edge = [&](std::size_t bin) {
    return static_cast<double>(std::min(bin * width, ranks));
  };
  for (std::size_t from = 0; from < profile.traffic_bytes.size(); ++from) {
    for (std::size_t to = 0; to < profile.traffic_bytes.size(); ++to) {
      const std::uint64_t messages = profile.traffic_messages[from][to];
      const std::uint64_t bytes = profile.traffic_bytes[from][to];
      if (messages == 0) {
        continue;
      }
      // By the square root, so that light traffic still shows beside heavy.
      const double depth = std::sqrt(static_cast<double>(bytes) / static_cast<double>(most));
      plot.add_box(edge(to), edge(from), edge(to + 1), edge(from + 1),
                   fmt::format("{};fill-opacity:{:.2f}", series_color(1), 0.22 + (0.78 * depth)),
                   fmt::format("from {}, to {}: {}, {}", bin_text(from * width, width, ranks),
                               bin_text(to * width, width, ranks), counted(messages, "message"),
                               readable_bytes(bytes)));
    }
  }
  return section("traffic", "Who sends to whom",
                 fmt::format("{} a row and column. The fullest cell has {}.",
                             counted(width, "rank"), readable_bytes(most)),
                 plot.html("Bytes sent between ranks"));
}

}  // namespace

Html message_sections(const ReportedProfile& profile, std::uint64_t ranks) {
  if (profile.message_sizes.empty()) {
    return section("sizes", "Messages", "The program sends no point-to-point messages.", {});
  }
  return Html::of("<div class=\"pair\">{}{}</div>\n", sizes_section(profile.message_sizes),
                  traffic_section(profile, ranks));
}

}  // namespace mupi::cli
