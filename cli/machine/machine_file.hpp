// Reads machine files and finds the presets. docs/machines.md describes the format.
#pragma once

#include <string>

#include "cli/support/text.hpp"
#include "libmupi/machine/machine.hpp"

namespace mupi::cli {

inline constexpr int machine_format_version = 1;

Machine parse_machine(const std::string& text, const std::string& file_name);
Machine read_machine_file(const std::string& path);

// In alphabetical order.
Words preset_names();
std::string preset_path(const std::string& name);
// The path of the file that --machine means: the file of that name, or else the preset.
std::string locate_machine(const std::string& file_or_preset);

}  // namespace mupi::cli
