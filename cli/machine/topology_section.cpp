#include "cli/machine/topology_section.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>

#include <span>

#include "cli/machine/section.hpp"
#include "cli/machine/topology_fit.hpp"

namespace mupi::cli {
namespace {

// "KIND[:SHAPE][,KEY=VALUE...]"
Entry table_of_option(const std::string& text) {
  Entry table{.place = in_quotes(text), .shape = Entry::Shape::table};
  const auto add = [&](const std::string& key, const std::string& value) {
    table.parts.push_back({.key = normal_key(std::string(absl::StripAsciiWhitespace(key))),
                           .place = table.place,
                           .text = std::string(absl::StripAsciiWhitespace(value))});
  };
  const Words pieces = absl::StrSplit(text, ',');
  const Words head = absl::StrSplit(pieces.front(), absl::MaxSplits(':', 1));
  add("kind", head.front());
  if (head.size() == 2) {
    const Words sides = absl::StrSplit(head.back(), absl::MaxSplits('=', 1));
    add(sides.size() == 2 ? sides.front() : "shape", sides.back());
  }
  for (const std::string& piece : std::span(pieces).subspan(1)) {
    const Words sides = absl::StrSplit(piece, absl::MaxSplits('=', 1));
    if (sides.size() != 2) {
      refuse("{} is not KEY=VALUE; write, say, torus:8x8x4,hop_latency=0.1us", in_quotes(piece));
    }
    add(sides.front(), sides.back());
  }
  return table;
}

}  // namespace

void read_value(const Entry& entry, unit::Topology, Interconnect& interconnect) {
  const Entry table = entry.is_option() ? table_of_option(entry.text) : entry;
  const Entry* kind = table.find("kind");
  if (kind == nullptr) {
    const auto kinds = Interconnect::kind_names();
    table.refuse_here("[topology] needs a kind: " + one_of(Words(kinds.begin() + 1, kinds.end())));
  }
  Interconnect fresh;
  read_value(*kind, unit::Choice{Interconnect::kind_names()}, fresh.kind);
  if (fresh.kind != interconnect.kind) {
    interconnect = fresh;
  }
  const Entry* taper = table.find("taper");
  if (taper != nullptr || table.find("shape") != nullptr) {
    interconnect.uplinks.clear();
  }
  read_value(table, unit::Section(), interconnect);
  if (taper != nullptr && table.find("uplinks") != nullptr) {
    taper->refuse_here("taper and uplinks decide the same thing; give only one");
  }
  if (!interconnect.shape.empty()) {
    at_place(table.place, [&] { static_cast<void>(completed(interconnect)); });
  }
}

}  // namespace mupi::cli
