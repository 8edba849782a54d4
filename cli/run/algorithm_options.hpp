// The ways to force a collective's algorithm for one run: --algorithm, and Open MPI's
// coll_tuned_*_algorithm parameters from --mca or the environment.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "cli/support/options.hpp"
#include "libmupi/machine/collective_settings.hpp"

namespace mupi::cli {

class AlgorithmOptions {
 public:
  void declare_algorithm(Options& options);
  void declare_mca(Options& options);
  // Puts their rules before the machine's own. `exports` are the NAME=VALUE of -x.
  void apply(const Words& exports, CollectiveSettings& settings) const;
  [[nodiscard]] const std::map<std::string, std::string>& parameters() const { return parameters_; }

 private:
  // From --mca, or else from -x, or else from the environment.
  [[nodiscard]] std::optional<std::string> parameter(const std::string& name,
                                                     const Words& exports) const;

  std::vector<CollectiveRule> rules_;
  std::map<std::string, std::string> parameters_;
};

// The values of a sweep's list such as "bcast=linear,chain,reduce=binary", each with its operation.
Words split_algorithms(const std::string& list);

}  // namespace mupi::cli
