// The options of mpirun that mupirun does not act on. Each is either harmless, or refused by name.
#pragma once

#include <map>
#include <string>

#include "cli/support/options.hpp"

namespace mupi::cli {

// They bind, launch or tell of real processes.
void declare_harmless_options(Options& options);
void declare_refused_options(Options& options);

// For those of the parameters of --mca that would have changed the job.
Words warnings_of_parameters(const std::map<std::string, std::string>& parameters);

}  // namespace mupi::cli
