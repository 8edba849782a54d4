// The programs of a job, as mpirun takes them: with colons between them, or in the file of --app.
#pragma once

#include <string>
#include <vector>

#include "cli/job/hosts.hpp"
#include "cli/support/options.hpp"

namespace mupi::cli {

struct Application {
  Rank ranks = 0;  // Zero for as many as its hosts have slots.
  Words command;
  Words exports;                  // NAME=VALUE
  std::string working_directory;  // Empty to stay.
  Words search_path;              // Before $PATH.
  std::vector<Host> hosts;        // Those of --host, which choose among the hostfile's.
  std::vector<Host> hostfile;
};

// The options that each program has of its own, and its command.
void declare_application(Options& options, Application& application);

// Cuts the first one's command short at a colon, and reads those that follow.
std::vector<Application> split_applications(Application first);

// The words of an --app file, with a colon between its lines.
Words read_app_file(const std::string& path);

}  // namespace mupi::cli
