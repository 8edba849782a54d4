// What a command says of itself, as a manual page and as the words that a shell may complete.
#pragma once

#include <string>
#include <vector>

#include "cli/support/text.hpp"

namespace mupi::cli {

// Either one, as a command's only argument, has it print that.
inline constexpr const char* manual_option = "--manual-page";
inline constexpr const char* completions_option = "--completions";

struct Usage {
  // An option, or a subcommand.
  struct Item {
    Words names;
    std::string value_name;
    std::string help;
    std::string group;
  };

  std::string command;
  std::string description;
  std::string synopsis;  // What follows the command.
  std::string remark;
  std::vector<Item> items;
  Words examples;
};

// In roff.
std::string manual_page(const Usage& usage);
// A line for each name, with the values that it takes if they are few, as in "--compute raw none".
std::string completions(const Usage& usage);
// Prints one of them, and returns true, if the arguments ask for it.
bool answer_with_usage(const Words& arguments, const Usage& usage);

}  // namespace mupi::cli
