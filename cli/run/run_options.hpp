// Turns mupirun's command line into a description of the run.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/job/applications.hpp"
#include "cli/job/wrapper_scan.hpp"
#include "cli/run/worker_options.hpp"
#include "libmupi/config.hpp"

namespace mupi::cli {

struct Launch {
  Config config;
  std::vector<Application> applications;
  std::vector<Curiosity> curiosities;  // Of each.
  Words warnings;

  // Whether mupirun must see how its ranks start. A launcher's processes need the real variables of
  // the job, so there a wrapper cannot simply be given the simulated ones.
  [[nodiscard]] bool is_varied() const {
    return applications.size() > 1 || curiosities.front() == Curiosity::of_rank ||
           (curiosities.front() == Curiosity::of_job && config.launched);
  }
};

// Nothing if it has answered --help or --version.
std::optional<Launch> read_run_options(const Words& arguments);

}  // namespace mupi::cli
