#include "cli/run/open_mpi_version.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "cli/support/elf_file.hpp"
#include "cli/support/failure.hpp"
#include "cli/support/mpi_calls.hpp"

namespace mupi::cli {
namespace {

constexpr std::string_view own_version = MUPI_OPEN_MPI_VERSION;

// What only one version has, besides calls: libraries, and the objects behind predefined handles.
constexpr auto parts_of_one_version = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"libmpi_cxx.so.40", "4.1"},
    {"ompi_mpi_errors_throw_exceptions", "4.1"},
    {"ompi_mpi_errors_abort", "5.0"},
    {"ompi_mpi_instance_null", "5.0"},
});

// The version that has this symbol or library, if ours lacks it. Otherwise it is empty.
std::string_view other_version_with(std::string_view name) {
  const MpiCall* call = call_of_symbol(name);
  std::string_view version = call != nullptr ? call->only_in : "";
  for (const auto& [part, owner] : parts_of_one_version) {
    version = name == part ? owner : version;
  }
  return own_version.starts_with(version) ? "" : version;
}

[[noreturn]] void refuse_version(const std::string& path, std::string_view version,
                                 std::string_view evidence) {
  fail(ExitCode::cannot_execute,
       "{} needs Open MPI {} ({}), but this mupi is built for Open MPI {}; rebuild it with mupicc, "
       "or build mupi for Open MPI {}",
       path, version, evidence, own_version, version);
}

void check_loaded_mpi(const std::string& path, const std::string& library, const ElfFile& file) {
  for (const std::string& symbol : file.defined_mpi_symbols) {
    if (const std::string_view version = other_version_with(symbol); !version.empty()) {
      refuse_version(path, version, fmt::format("it loads {}", library));
    }
  }
}

// A program has copies of the objects that it uses, so those count among its definitions.
Words needs_of(const ElfFile& file) {
  Words needs = file.needed_libraries;
  std::ranges::copy_if(file.imported_symbols, std::back_inserter(needs),
                       [&](const std::string& symbol) {
                         return std::ranges::count(file.weak_imports, symbol) == 0;
                       });
  std::ranges::copy_if(file.defined_mpi_symbols, std::back_inserter(needs),
                       [](const std::string& symbol) { return symbol.starts_with("ompi_"); });
  return needs;
}

}  // namespace

void check_open_mpi_version(const std::string& path, const Words& libraries) {
  std::set<std::string> paths(libraries.begin(), libraries.end());
  std::erase_if(paths, [](const std::string& word) {
    return word.find('/') == std::string::npos || access(word.c_str(), R_OK) != 0;
  });
  paths.insert(path);

  std::map<std::string, Words> needs;
  std::set<std::string> own_calls;  // A program may stand in for the calls that a version lacks.
  for (const std::string& each : paths) {
    const std::string_view name = std::string_view(each).substr(each.rfind('/') + 1);
    if (name.starts_with("libmpi.so")) {
      check_loaded_mpi(path, each, read_elf_file(each).value_or(ElfFile{}));
    } else if (each == path || !is_part_of_mpi(each)) {
      const ElfFile file = read_elf_file(each).value_or(ElfFile{});
      needs[each] = needs_of(file);
      own_calls.insert(file.defined_mpi_symbols.begin(), file.defined_mpi_symbols.end());
    }
  }
  for (const auto& [user, names] : needs) {
    for (const std::string& name : names) {
      const std::string_view version = other_version_with(name);
      if (!version.empty() && (name.starts_with("ompi_") || !own_calls.contains(name))) {
        refuse_version(path, version, fmt::format("{} uses {}", user == path ? "it" : user, name));
      }
    }
  }
}

}  // namespace mupi::cli
