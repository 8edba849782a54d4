// The output of a run that is not the last. It is held back, and shown only if that run fails.
#pragma once

#include "cli/run/descriptor.hpp"
#include "cli/run/series_folder.hpp"

namespace mupi::cli {

class HeldOutput {
 public:
  explicit HeldOutput(const SeriesFolder& folder);

  // In the run's own process.
  void redirect() const;
  void show() const;

 private:
  Descriptor output_;
  Descriptor errors_;  // Not open if both streams go to one place, where their order matters.
};

}  // namespace mupi::cli
