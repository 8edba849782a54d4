// mupi check: lists the refused MPI calls that a program and its libraries refer to.
#include <absl/strings/str_join.h>

#include <algorithm>
#include <map>
#include <set>

#include "cli/run/program.hpp"
#include "cli/subcommands/subcommands.hpp"
#include "cli/support/cxx_bindings.hpp"
#include "cli/support/failure.hpp"
#include "cli/support/mpi_calls.hpp"
#include "cli/support/options.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi::cli {
namespace {

// The program, and then its libraries.
Words files_to_check(const std::string& path) {
  check_program(path);
  const std::optional<ElfFile> program = read_elf_file(path);
  if (!program) {
    refuse("{} is not a compiled program; name the one that it starts", printable(path));
  }
  Words files{path};
  for (const std::string& word : all_libraries(path, *program)) {
    if (word.find('/') != std::string::npos && word != path && !is_part_of_mpi(word)) {
      files.push_back(word);
    }
  }
  return files;
}

}  // namespace

int check_command(const Words& arguments) {
  Words names;
  Options options("mupi check",
                  "Lists the MPI calls in a program and its libraries that mupi refuses, without "
                  "running it.\nThe exit code is 1 if there are any.",
                  {"mupi check ./app", "mupi check lmp"});
  options.operands("PROGRAM", "The program, as mupirun would find it.", names);
  if (!options.parse(arguments)) {
    return 0;
  }
  if (names.size() != 1) {
    refuse("name one program");
  }
  const std::string path = find_program(names.front());
  std::set<std::string> used;
  std::map<std::string, std::set<std::string>> refused_in;
  for (const std::string& file : files_to_check(path)) {
    const Words unused = imports_of_cxx_bindings(file);
    for (const std::string& symbol : read_elf_file(file).value_or(ElfFile{}).imported_symbols) {
      if (const MpiCall* call = call_of_symbol(symbol);
          call != nullptr && std::ranges::count(unused, symbol) == 0) {
        used.insert(call->name);
        if (call->refused) {
          refused_in[call->name].insert(printable(file));
        }
      }
    }
  }
  fmt::print("{} and its libraries refer to {}; mupi refuses {}.\n", printable(path),
             counted(used.size(), "MPI call"),
             refused_in.empty() ? "none" : std::to_string(refused_in.size()));
  for (const auto& [call, files] : refused_in) {
    fmt::print("  {:<26}{}\n", call, absl::StrJoin(files, ", "));
  }
  if (refused_in.empty()) {
    return 0;
  }
  fmt::print("The program still runs if it does not reach them.\n");
  return static_cast<int>(ExitCode::failure);
}

}  // namespace mupi::cli
