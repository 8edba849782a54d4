// mupi check: lists the refused MPI calls that a program and its libraries refer to.
#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <absl/strings/str_join.h>
#include <absl/strings/strip.h>

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "cli/run/program.hpp"
#include "cli/subcommands/subcommands.hpp"
#include "cli/support/cxx_bindings.hpp"
#include "cli/support/failure.hpp"
#include "cli/support/options.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi::cli {
namespace {

struct MpiCall {
  const char* name;
  bool refused;
};

constexpr auto mpi_calls = std::to_array<MpiCall>({

#include "cli/subcommands/mpi_calls.inc"
});

// The call behind a C, profiling or Fortran symbol, or null.
const MpiCall* call_of_symbol(const std::string& symbol) {
  const std::string lower = absl::AsciiStrToLower(symbol);
  absl::string_view name = absl::StripPrefix(lower, "p");
  for (const char* suffix : {"_", "_", "_f08", "_f", "_cptr"}) {
    name = absl::StripSuffix(name, suffix);
  }
  for (const MpiCall& call : mpi_calls) {
    if (absl::EqualsIgnoreCase(name, call.name)) {
      return &call;
    }
  }
  return nullptr;
}

// Open MPI's language bindings refer to every call, whatever the program uses.
bool is_part_of_mpi(std::string_view path) {
  const std::string_view name = path.substr(path.rfind('/') + 1);
  return name.starts_with("libmpi.so") || name.starts_with("libmpi_") ||
         name.starts_with("libmupi.so");
}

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
