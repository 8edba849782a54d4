#include "cli/support/options.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>

#include "cli/support/failure.hpp"

namespace mupi::cli {
namespace {

// CLI11 knows no long name with one dash, such as mpirun's -np, so it is given a second dash.
std::string cli11_spelling(const std::string& name) {
  return name.size() > 2 && name[1] != '-' ? '-' + name : name;
}

std::string joined_names(const Words& names) { return CLI::detail::join(names, ", "); }

// Shows the names as they are typed, and the usage line with operands that CLI11 never sees.
class HelpFormatter : public CLI::Formatter {
 public:
  explicit HelpFormatter(std::string usage) : usage_(std::move(usage)) { column_width(32); }
  std::string make_usage(const CLI::App* /*app*/, std::string /*name*/) const override {
    return usage_;
  }
  std::string make_option_name(const CLI::Option* option, bool /*positional*/) const override {
    return option->get_option_text();
  }
  std::string make_option_opts(const CLI::Option* /*option*/) const override { return {}; }

 private:
  std::string usage_;
};

}  // namespace

Options::Options(std::string command, std::string description, Words examples)
    : command_(std::move(command)),
      description_(std::move(description)),
      examples_(std::move(examples)) {
  flag("-h,--help", "Print this text", [] { throw CLI::CallForHelp(); });
  flag("-V,--version", "Print the version", [] { throw CLI::CallForVersion(); });
}

void Options::flag(std::string names, std::string help, std::function<void()> read) {
  value(std::move(names), "", std::move(help),
        [read = std::move(read)](const std::string& /*value*/) { read(); });
  options_.back().values = 0;
}

void Options::value(std::string names, std::string value_name, std::string help, Reader read) {
  options_.push_back({.names = CLI::detail::split_names(std::move(names)),
                      .values = 1,
                      .value_name = std::move(value_name),
                      .help = std::move(help),
                      .group = group_,
                      .read = std::move(read)});
}

void Options::assignment(std::string names, std::string value_names, std::string help,
                         Reader read) {
  value(std::move(names), std::move(value_names), std::move(help), std::move(read));
  options_.back().values = 2;
}

void Options::ignore(std::string names, int values) {
  value(std::move(names), "", "", nullptr);
  options_.back().values = values;
}

void Options::decline(std::string names, std::string advice) {
  ignore(std::move(names), 0);
  options_.back().advice = std::move(advice);
}

void Options::operands(std::string name, std::string help, Words& words) {
  operands_name_ = std::move(name);
  operands_help_ = std::move(help);
  operands_ = &words;
}

void Options::program(std::string help, Words& words) {
  operands("PROGRAM [ARGUMENT...]", std::move(help), words);
  operand_ends_options_ = true;
}

// Like mpirun, takes a long name with one dash or with two.
const Options::Option& Options::find(const std::string& name) const {
  Words known;
  for (const Option& option : options_) {
    for (const std::string& candidate : option.names) {
      if (name == candidate || name == '-' + candidate || cli11_spelling(name) == candidate) {
        return option;
      }
      known.push_back(candidate);
    }
  }
  if (!unknown_text_.empty()) {
    refuse("{} cannot stand {}", in_quotes(name), unknown_text_);
  }
  refuse("unknown option {}; the nearest is {} (see {} --help)", in_quotes(name),
         nearest_word(name, known), command_);
}

// Appends the option and its value in CLI11's spelling, and returns how many more words it took.
int Options::respell(const std::string& word, std::span<const std::string> following,
                     Words& spelled) const {
  const std::size_t equals = word.find('=');
  const std::string name = word.substr(0, equals);
  const Option& option = find(name);
  if (!option.advice.empty()) {
    refuse("{} is not supported; {}", name, option.advice);
  }
  given_.insert(option.names.front());
  const int wanted = option.values - (equals != std::string::npos ? 1 : 0);
  if (wanted < 0 || wanted > std::ssize(following)) {
    refuse("{} {}", name, wanted < 0 ? "takes no value" : "needs a value");
  }
  if (option.read) {
    spelled.push_back(cli11_spelling(option.names.front()));
    if (option.values != 0) {
      spelled.push_back(wanted < option.values ? word.substr(equals + 1) : following.front());
    }
    if (option.values == 2) {
      spelled.back() += '=' + following[wanted - 1];
    }
  }
  return wanted;
}

// Returns the options in CLI11's spelling. Left to itself, CLI11 would take an unknown option for
// the program, and the program's arguments for options.
Words Options::separate_operands(const Words& arguments) const {
  Words spelled;
  bool in_options = true;
  for (auto next = arguments.begin(); next != arguments.end();) {
    const std::string& word = *next++;
    if (in_options && word == "--") {
      in_options = false;
    } else if (in_options && word.size() > 1 && word.starts_with('-')) {
      next += respell(word, {next, arguments.end()}, spelled);
    } else if (operands_ != nullptr) {
      operands_->push_back(word);
      in_options = in_options && !operand_ends_options_;
    } else {
      refuse("unexpected argument {} (see {} --help)", in_quotes(word), command_);
    }
  }
  return spelled;
}

Usage Options::usage() const {
  Usage usage{command_,       description_, "[OPTION...] " + operands_name_,
              operands_help_, {},           examples_};
  for (const Option& option : options_) {
    if (option.read) {
      usage.items.push_back({option.names, option.value_name, option.help, option.group});
    }
  }
  return usage;
}

bool Options::parse(const Words& arguments) const {
  if (answer_with_usage(arguments, usage())) {
    return false;
  }
  CLI::App app(description_, command_);
  app.set_help_flag();
  for (const Option& option : options_) {
    if (!option.read) {
      continue;
    }
    const auto read_all = [&option](const CLI::results_t& values) {
      for (const std::string& value : values) {
        at_place(option.names.front(), [&] { option.read(value); });
      }
      return true;
    };
    app.add_option(cli11_spelling(option.names.front()), read_all, option.help)
        ->expected(std::min(option.values, 1))
        ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll)
        ->option_text(joined_names(option.names) + ' ' + option.value_name)
        ->group(option.group);
  }
  Words spelled = separate_operands(arguments);
  std::ranges::reverse(spelled);
  try {
    app.parse(spelled);
    return true;
  } catch (const CLI::CallForHelp&) {
    app.formatter(std::make_shared<HelpFormatter>(
        fmt::format("\nUsage: {} [OPTION...] {}\n{}", command_, operands_name_,
                    operands_ != nullptr ? "  " + operands_help_ + '\n' : "")));
    app.footer("Examples:\n  " + CLI::detail::join(examples_, "\n  "));
    fmt::print("{}", app.help());
  } catch (const CLI::CallForVersion&) {
    fmt::print("{} (mupi) {}\n", command_, MUPI_VERSION);
  } catch (const CLI::ParseError& error) {
    refuse("{} (see {} --help)", error.what(), command_);
  }
  return false;
}

}  // namespace mupi::cli
