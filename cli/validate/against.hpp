// mupi validate --against: compares a machine's predictions with times measured on a cluster.
#pragma once

#include <string>

#include "cli/support/options.hpp"
#include "cli/validate/predicted_rows.hpp"

namespace mupi::cli {

class TableValidation {
 public:
  void declare(Options& options);
  // Refuses the other options without --against.
  [[nodiscard]] bool is_wanted() const;
  // Returns the exit code, which is not zero if no row could be predicted.
  [[nodiscard]] int run(const std::string& directory) const;

 private:
  Words tables_;
  std::string machine_name_ = "the ideal network";
  PredictionSettings settings_;
  bool has_settings_ = false;
};

}  // namespace mupi::cli
