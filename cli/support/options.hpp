// Declares a command's options and reads them. CLI11 does the work, behind this light header.
#pragma once

#include <functional>
#include <set>
#include <string>
#include <vector>

#include "cli/support/text.hpp"
#include "cli/support/usage.hpp"

namespace mupi::cli {

// Names are as typed, with commas between them: "-np,-n", "-o,--output". Readers run in the order
// of their declaration, and a Failure that one throws gains the option's name.
class Options {
 public:
  using Reader = std::function<void(const std::string&)>;

  // `command` is as typed ("mupi calibrate"). The examples end the help text.
  Options(std::string command, std::string description, Words examples);

  // Heads the options that follow in the help text.
  void group(std::string title) { group_ = std::move(title); }
  void flag(std::string names, std::string help, std::function<void()> read);
  // The reader gets each value, if the option is given several times.
  void value(std::string names, std::string value_name, std::string help, Reader read);
  // For an option with two values, which the reader gets as "FIRST=SECOND".
  void assignment(std::string names, std::string value_names, std::string help, Reader read);
  // Accepts an option that has so many values, and does nothing with it.
  void ignore(std::string names, int values);

  // Knows the option only to refuse it, with the advice.
  void decline(std::string names, std::string advice);
  // Follows the name of an unknown option, in place of the nearest known one.
  void explain_unknown(std::string text) { unknown_text_ = std::move(text); }

  // At most one of these two. Operands may stand between options, while the first word of a
  // program ends the options: all that follows is the program's own.
  void operands(std::string name, std::string help, Words& words);
  void program(std::string help, Words& words);

  // Returns false if it has answered --help, --version or the like. Throws a Failure for any
  // mistake.
  [[nodiscard]] bool parse(const Words& arguments) const;
  // After that, by the option's first name.
  [[nodiscard]] bool was_given(const std::string& name) const { return given_.contains(name); }

 private:
  struct Option {
    Words names;
    int values = 0;
    std::string value_name;
    std::string help;
    std::string group;
    Reader read;           // Empty if the option is ignored.
    std::string advice{};  // If it is refused.
  };

  [[nodiscard]] Usage usage() const;
  [[nodiscard]] const Option& find(const std::string& name) const;
  int respell(const std::string& word, std::span<const std::string> following,
              Words& spelled) const;
  [[nodiscard]] Words separate_operands(const Words& arguments) const;

  std::string command_;
  std::string description_;
  Words examples_;
  std::string group_ = "Options";
  std::vector<Option> options_;
  std::string operands_name_;
  std::string operands_help_;
  Words* operands_ = nullptr;
  bool operand_ends_options_ = false;
  std::string unknown_text_;
  mutable std::set<std::string> given_;
};

}  // namespace mupi::cli
