// The private folder of repeated runs, which goes away even if mupirun is killed.
#pragma once

#include <sys/types.h>

#include <string>

#include "cli/run/descriptor.hpp"
#include "cli/support/paths.hpp"

namespace mupi::cli {

class SeriesFolder {
 public:
  SeriesFolder();
  SeriesFolder(const SeriesFolder&) = delete;
  SeriesFolder& operator=(const SeriesFolder&) = delete;
  ~SeriesFolder();

  [[nodiscard]] const std::string& path() const { return directory_.path(); }
  // An empty file without a name, to write and to read.
  [[nodiscard]] Descriptor new_file() const;

 private:
  ScratchDirectory directory_;
  Descriptor lifeline_;  // When this closes, the sweeper removes the folder.
  pid_t sweeper_ = -1;
};

}  // namespace mupi::cli
