// A recording as a file: a header with its version, length and checksum, and then its tables.
#pragma once

#include <string>
#include <string_view>

#include "libmupi/recording/number_stream.hpp"
#include "libmupi/recording/recording.hpp"

namespace mupi::recording {

inline constexpr int format_version = 1;

std::string encode(const Recording& recording);

// These throw BadRecording. In what they return, every place in a table exists.
Recording decode(std::string_view bytes);
Recording read_recording(const std::string& path);
// What follows the header.
Recording decode_tables(std::string_view bytes, std::size_t numbers = most_numbers);

}  // namespace mupi::recording
