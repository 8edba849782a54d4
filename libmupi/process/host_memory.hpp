// How much memory this process has taken, and how much more the host can give. After construction
// nothing here allocates, so a signal handler may ask.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace mupi {

// Its resident pages, less those of files and of shared memory.
std::uint64_t own_bytes();
// own_bytes() cannot grow without a page fault, and this is far cheaper to ask.
long page_faults();

class HostMemory {
 public:
  HostMemory();

  // What the host and the control groups have free, less a reserve for what is taken between two
  // checks.
  [[nodiscard]] std::uint64_t spare_bytes() const;

 private:
  struct Group {
    std::uint64_t limit;
    std::string use_file;
    const char* private_label;  // The page cache can be reclaimed, so only these count.
    const char* shared_label;
  };

  void add_group(const std::string& folder, const char* limit_file, const char* private_label,
                 const char* shared_label);

  std::vector<Group> groups_;
};

}  // namespace mupi
