#include "cli/wrapper/compiler_wrapper.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/str_join.h>

#include <algorithm>
#include <optional>

#include "cli/support/failure.hpp"
#include "cli/support/paths.hpp"
#include "cli/support/subprocess.hpp"
#include "cli/support/usage.hpp"

namespace mupi::cli {
namespace {

std::string example_source(const Wrapper& wrapper) {
  if (wrapper.name.ends_with("fort")) {
    return "app.f90";
  }
  return wrapper.name.ends_with("xx") ? "app.cpp" : "app.c";
}

Usage usage_of(const Wrapper& wrapper) {
  const std::string name(wrapper.name);
  return {
      .command = name,
      .description = fmt::format("Compiles and links an MPI program for the simulator, through {}.",
                                 wrapper.open_mpi_wrapper),
      .synopsis = "[COMPILER ARGUMENT...]",
      .remark = "OMPI_CC, OMPI_CXX and OMPI_FC choose the compiler, as they do for Open MPI.",
      .items = {{{"--showme", "-show"}, "", "Print the command instead of running it", "Options"},
                {{"--showme:PART"},
                 "",
                 "Print one part: command, compile, link, incdirs, libdirs, libs or version",
                 "Options"},
                {{"--help", "--version"}, "", "Print this text, or the version", "Options"}},
      .examples = {
          fmt::format("{} -O2 {} -o app && mupirun -np 1000 ./app", name, example_source(wrapper)),
          name + " --showme:link"}};
}

void print_help(const Usage& usage) {
  fmt::print("{}\n\nUsage: {} {}\n\nOptions:\n", usage.description, usage.command, usage.synopsis);
  for (const Usage::Item& item : usage.items) {
    fmt::print("  {:<20}{}\n", absl::StrJoin(item.names, ", "), item.help);
  }
  fmt::print("{}\n\nExamples:\n  {}\n", usage.remark, absl::StrJoin(usage.examples, "\n  "));
}

bool has_any(const Words& arguments, const Words& wanted) {
  return std::ranges::find_first_of(arguments, wanted) != arguments.end();
}

bool stops_before_linking(const Words& arguments) {
  return has_any(arguments, {"-c", "-S", "-E", "-M", "-MM", "-fsyntax-only"});
}

// Without a file, as in `mupicc -v`, a library on the line would make the compiler try to link.
bool names_a_file(const Words& arguments) {
  return std::ranges::any_of(
      arguments, [](const std::string& word) { return word == "-" || !word.starts_with('-'); });
}

std::string shim_folder() {
  const std::string shim = installed_path("lib/libmupi.so");
  return shim.substr(0, shim.rfind('/'));
}

Words shim_compile_flags() { return {"-I" + installed_path("include")}; }

Words shim_search_flags() {
  const std::string folder = shim_folder();
  if (folder.find(',') != std::string::npos) {
    return {"-L" + folder, "-Xlinker", "-rpath", "-Xlinker", folder};
  }
  return {"-L" + folder, "-Wl,-rpath," + folder};
}

void append_words(Words& words, const Words& more) {
  words.insert(words.end(), more.begin(), more.end());
}

// The shim comes before the user's words, which may name libmpi themselves.
Words arguments_with_shim(const Words& arguments, bool links) {
  Words words;
  if (links) {
    words = shim_search_flags();
    append_words(words, {"-Wl,--push-state,--no-as-needed", "-lmupi", "-Wl,--pop-state"});
  }
  append_words(words, arguments);
  append_words(words, shim_compile_flags());
  return words;
}

// "link" for --showme:link, and "" for --showme or MPICH's -show.
std::optional<std::string> question_in(std::string_view word) {
  word.remove_prefix(word.starts_with("--") ? 1 : 0);
  if (word == "-show" || word == "-showme") {
    return "";
  }
  return word.starts_with("-showme:") ? std::optional(std::string(word.substr(8))) : std::nullopt;
}

std::string open_mpi_part(const Wrapper& wrapper, const std::string& part) {
  return std::string(
      absl::StripAsciiWhitespace(output_of({wrapper.open_mpi_wrapper, "--showme:" + part})));
}

Words shim_part(const std::string& part) {
  if (part == "compile") {
    return shim_compile_flags();
  }
  if (part == "link") {
    Words words = shim_search_flags();
    words.emplace_back("-lmupi");
    return words;
  }
  if (part == "incdirs") {
    return {installed_path("include")};
  }
  if (part == "libdirs") {
    return {shim_folder()};
  }
  if (part == "libs") {
    return {"mupi"};
  }
  refuse("--showme:{} is not command, compile, link, incdirs, libdirs, libs or version", part);
}

std::string answer_question(const Wrapper& wrapper, const std::string& part, const Words& rest) {
  if (part == "version") {
    return fmt::format("{}: mupi {}, over {}", wrapper.name, MUPI_VERSION,
                       open_mpi_part(wrapper, part));
  }
  if (part == "command") {
    return open_mpi_part(wrapper, part);
  }
  if (!part.empty()) {
    const std::string own = shell_line(shim_part(part));
    return own + ' ' + open_mpi_part(wrapper, part);
  }
  const bool links = !stops_before_linking(rest);
  return fmt::format(
      "{} {} {}{}", open_mpi_part(wrapper, "command"), shell_line(arguments_with_shim(rest, links)),
      open_mpi_part(wrapper, "compile"), links ? ' ' + open_mpi_part(wrapper, "link") : "");
}

}  // namespace

int wrap_compiler(const Wrapper& wrapper, const Words& arguments) {
  if (answer_with_usage(arguments, usage_of(wrapper))) {
    return 0;
  }
  if (arguments == Words{"--help"} || arguments == Words{"-h"}) {
    print_help(usage_of(wrapper));
    return 0;
  }
  if (arguments == Words{"--version"}) {
    // Build systems tell compilers apart by this text, so the compiler's own comes first.
    fmt::print("{}{} (mupi) {}\n", output_of({wrapper.open_mpi_wrapper, "--version"}), wrapper.name,
               MUPI_VERSION);
    return 0;
  }
  for (auto word = arguments.begin(); word != arguments.end(); ++word) {
    if (const std::optional<std::string> part = question_in(*word)) {
      Words rest(arguments.begin(), word);
      rest.insert(rest.end(), word + 1, arguments.end());
      fmt::print("{}\n", answer_question(wrapper, *part, rest));
      return 0;
    }
  }
  const bool links = names_a_file(arguments) && !stops_before_linking(arguments);
  if (links && has_any(arguments, {"-static", "--static", "-static-pie"})) {
    refuse("a static program cannot be simulated; leave out -static");
  }
  Words command{wrapper.open_mpi_wrapper};
  append_words(command, arguments_with_shim(arguments, links));
  execute(wrapper.open_mpi_wrapper, command);
}

}  // namespace mupi::cli
