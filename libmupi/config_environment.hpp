// Carries a Config from mupirun to the program that it starts, in one environment variable.
#pragma once

#include <optional>
#include <string>

#include "libmupi/config.hpp"

namespace mupi {

inline constexpr const char* config_variable = "MUPI_CONFIG";
// The id of the process that mupirun turned into the program, as opposed to its children.
inline constexpr const char* launched_process_variable = "MUPI_LAUNCHED_PROCESS";

// A program that has loaded MPI late is started again with this.
inline constexpr const char* restart_variable = "MUPI_RESTARTED";
// The abstract socket on which mupirun waits to see what a wrapper starts. The program connects,
// and exits with the one byte that it then reads.
inline constexpr const char* watcher_variable = "MUPI_WATCHER";

// What to set the variable to. A configuration too long for one stays in an inherited descriptor.
std::string encode_config(const Config& config);
// Throws std::runtime_error if the text is damaged, or comes from another version's mupirun.
Config decode_config(const std::string& text);

// Nothing if the variable is not set: the program was started without mupirun. Throws as
// decode_config() does.
std::optional<Config> config_from_environment();

}  // namespace mupi
