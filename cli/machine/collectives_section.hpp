// The [collectives] section of a machine file: reads and checks its rules, and writes it.
#pragma once

#include <string>
#include <vector>

#include "cli/machine/entry.hpp"
#include "libmupi/machine/collective_settings.hpp"

namespace mupi::cli {

// These give the name as the catalogue spells it, or refuse it and list the good ones.
std::string parse_operation(const std::string& text);
std::string parse_algorithm(const std::string& operation, const std::string& text);
inline bool has_segments(const std::string& operation) {
  return operation == "bcast" || operation == "reduce";
}
// Refuses an operation that has no segments.
std::size_t parse_segment(const std::string& operation, const std::string& text);

void read_value(const Entry& list, unit::List, std::vector<CollectiveRule>& rules);

// "operation = "bcast", most_size = "512B", factor = 1.2"
std::string rule_text(const CollectiveRule& rule);
// With its heading.
std::string collectives_toml(const CollectiveSettings& settings);

}  // namespace mupi::cli
