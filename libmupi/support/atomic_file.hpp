// Writes a file so that a reader finds all of it or none of it.
#pragma once

#include <string>
#include <string_view>

namespace mupi {

// Replaces the file, through any symbolic link. A pipe or device is written in place. Throws
// std::system_error, whose message names the path, and then leaves an earlier file as it was.
void write_file_atomically(const std::string& path, std::string_view contents);

}  // namespace mupi
