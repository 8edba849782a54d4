#include "libmupi/process/control_group.hpp"

#include <fstream>

namespace mupi {
namespace {

// A line is "NUMBER:CONTROLLERS:GROUP". The controllers have commas between them, and version 2
// names none.
std::string own_group(const std::string& controller) {
  std::ifstream groups("/proc/self/cgroup");
  for (std::string number, controllers, group; std::getline(groups, number, ':') &&
                                               std::getline(groups, controllers, ':') &&
                                               std::getline(groups, group);) {
    if (("," + controllers + ",").find("," + controller + ",") != std::string::npos) {
      return group;
    }
  }
  return {};
}

// A container may see its own group as the root, and none of the other folders.
std::vector<std::string> folders_up_to(const std::string& root, std::string group) {
  std::vector<std::string> folders;
  for (; group.size() > 1 && group.starts_with('/'); group.erase(group.rfind('/'))) {
    folders.push_back(root + group);
  }
  folders.push_back(root);
  return folders;
}

}  // namespace

std::vector<std::string> control_group_folders() {
  return folders_up_to("/sys/fs/cgroup", own_group(""));
}

std::vector<std::string> control_group_folders(const std::string& controller) {
  return folders_up_to("/sys/fs/cgroup/" + controller, own_group(controller));
}

}  // namespace mupi
