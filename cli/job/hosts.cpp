#include "cli/job/hosts.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>

#include <algorithm>

#include "cli/support/failure.hpp"
#include "cli/support/text.hpp"
#include "cli/support/text_file.hpp"
#include "cli/support/units.hpp"

namespace mupi::cli {
namespace {

constexpr std::size_t most_hostfile_bytes = std::size_t{16} << 20;
constexpr Rank most_slots = 1 << 24;

Rank parse_slots(const std::string& text) {
  return static_cast<Rank>(parse_count(text, 1, most_slots));
}

Host parse_host(const std::string& text, std::optional<Rank> usual_slots) {
  const Words sides = absl::StrSplit(text, absl::MaxSplits(':', 1));
  if (sides.front().empty() || sides.front().find_first_of("+!^,;\"") != std::string::npos) {
    refuse("{} is no name of a host", in_quotes(text));
  }
  if (sides.size() == 1) {
    return {.name = text, .slots = usual_slots};
  }
  const bool has_all = sides.back() == "*" || sides.back() == "auto";
  return {.name = sides.front(),
          .slots = has_all ? std::nullopt : std::optional(parse_slots(sides.back()))};
}

Host parse_hostfile_line(const Words& words) {
  Host host = parse_host(words.front(), std::nullopt);
  for (std::size_t index = 1; index < words.size(); index += 2) {
    std::string key = absl::AsciiStrToLower(words[index]);
    std::ranges::replace(key, '-', '_');
    const Words keys{"slots",     "cpu",  "count",    "max_slots",
                     "slots_max", "port", "username", "user_name"};
    const auto place = std::ranges::find(keys, key) - keys.begin();
    if (place == std::ssize(keys) || index + 1 == words.size()) {
      refuse("{} is not like slots=4", in_quotes(words[index]));
    }
    if (place < 3 || (place < 5 && !host.slots)) {
      host.slots = parse_slots(words[index + 1]);
    }
  }
  return host;
}

}  // namespace

std::vector<Host> parse_host_list(const std::string& list) {
  std::vector<Host> hosts;
  for (const auto part : absl::StrSplit(list, ',')) {
    hosts.push_back(parse_host(std::string(absl::StripAsciiWhitespace(part)), 1));
  }
  return hosts;
}

std::vector<Host> read_hostfile(const std::string& path) {
  std::vector<Host> hosts;
  int number = 0;
  for (const std::string& line :
       Words(absl::StrSplit(read_text_file(path, most_hostfile_bytes), '\n'))) {
    ++number;
    const Words words =
        absl::StrSplit(line.substr(0, line.find('#')), absl::ByAnyChar(" \t="), absl::SkipEmpty());
    if (!words.empty()) {
      hosts.push_back(
          at_place(fmt::format("{}:{}", path, number), [&] { return parse_hostfile_line(words); }));
    }
  }
  if (hosts.empty()) {
    refuse("{} names no host", path);
  }
  return hosts;
}

}  // namespace mupi::cli
