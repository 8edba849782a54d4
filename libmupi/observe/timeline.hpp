// What the traced ranks did and when, and the two formats in which it is written.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "engine/time.hpp"
#include "libmupi/support/constants.hpp"
#include "libmupi/symbols/call_sites.hpp"

namespace mupi {

struct TraceEvent {
  enum class Kind : std::uint8_t { enter, leave, send, receive };

  Time time;
  Kind kind = Kind::enter;
  CallSites::Number site = 0;  // The rest are a message's.
  Rank peer = 0;
  int tag = 0;
  std::uint64_t context = 0;
  std::uint64_t bytes = 0;
};

struct RankTimeline {
  Rank rank = 0;
  bool cut_short = false;
  std::vector<TraceEvent> events;  // In order. Calls do not nest, and messages lie within them.
};

struct Timeline {
  std::vector<NamedSite> sites;
  std::vector<RankTimeline> ranks;  // In order.

  [[nodiscard]] Time end() const;
  // The rank's place in `ranks`, or -1 if it is not traced.
  [[nodiscard]] int index_of(Rank rank) const;
};

// The format follows the name of the file.
inline bool is_otf2_path(std::string_view path) { return path.ends_with(".otf2"); }

// For Perfetto.
std::string chrome_trace(const Timeline& timeline, const std::string& title);

// NAME.otf2 comes with NAME.def and a folder NAME. This throws std::runtime_error if the library is
// missing, or if anything but an earlier trace has those names.
void check_otf2_path(const std::string& path);
// Throws std::runtime_error, and then leaves no part of the new trace.
void write_otf2_trace(const Timeline& timeline, const std::string& title, const std::string& path);

}  // namespace mupi
