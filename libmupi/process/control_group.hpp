// The control groups whose limits bind this process.
#pragma once

#include <string>
#include <vector>

namespace mupi {

// The folders, from the process's own group up to the root, in version 2's unified hierarchy.
std::vector<std::string> control_group_folders();
// The same in the hierarchy that version 1 has for a controller, such as "memory".
std::vector<std::string> control_group_folders(const std::string& controller);

}  // namespace mupi
