#include "cli/run/program.hpp"

#include <absl/strings/str_split.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdlib>
#include <cstring>

#include "cli/run/open_mpi_version.hpp"
#include "cli/support/elf_file.hpp"
#include "cli/support/failure.hpp"
#include "cli/support/subprocess.hpp"

namespace mupi::cli {
namespace {

constexpr std::string_view open_mpi_library = "libmpi.so.40";

bool is_executable_file(const std::string& path) {
  struct stat status{};
  return stat(path.c_str(), &status) == 0 && S_ISREG(status.st_mode) &&
         access(path.c_str(), X_OK) == 0;
}

// Whose library this is, if it is that of an MPI with another binary interface.
std::optional<std::string_view> other_mpi(std::string_view library) {
  static constexpr auto known = std::to_array<std::pair<std::string_view, std::string_view>>({
      {"libmpich", "MPICH"},
      {"libmpi.so.12", "MPICH or an MPI derived from it"},
      {"libmpi_cray", "Cray MPICH"},
      {"libmpi_gnu", "Cray MPICH"},
      {"libmpi_intel", "Cray MPICH"},
      {"libmpi_ibm", "IBM Spectrum MPI"},
      {"libmpi_abi", "the standard MPI ABI"},
      {"libsimgrid", "SimGrid's SMPI"},
      {"libmpi.so", "another MPI or an older Open MPI"},
  });
  for (const auto& [prefix, owner] : known) {
    if (library.starts_with(prefix) && library != open_mpi_library) {
      return owner;
    }
  }
  return std::nullopt;
}

[[noreturn]] void refuse_program(const std::string& path, std::string_view reason) {
  fail(ExitCode::cannot_execute, "{} {}", path, reason);
}

void check_libraries(const std::string& path, const Words& libraries) {
  for (const std::string& library : libraries) {
    if (const auto owner = other_mpi(library)) {
      refuse_program(path, fmt::format("is built for {} (it needs {}); rebuild it with mupicc or "
                                       "with Open MPI's mpicc",
                                       *owner, library));
    }
  }
}

bool holds_word(const Words& words, std::string_view word) {
  return std::ranges::find(words, word) != words.end();
}

// The loader ignores LD_PRELOAD in a program that changes the user or the group.
bool changes_identity(const std::string& path) {
  struct stat status{};
  return stat(path.c_str(), &status) == 0 &&
         (((status.st_mode & S_ISUID) != 0 && status.st_uid != getuid()) ||
          ((status.st_mode & S_ISGID) != 0 && status.st_gid != getgid()));
}

}  // namespace

std::string find_program(const std::string& name, Words folders) {
  std::string path = name;
  if (name.find('/') == std::string::npos) {
    const char* search = std::getenv("PATH");
    for (const auto folder : absl::StrSplit(search != nullptr ? search : "/usr/bin:/bin", ':')) {
      folders.emplace_back(folder.empty() ? "." : folder);
    }
    for (const std::string& folder : folders) {
      path = fmt::format("{}/{}", folder, name);
      if (is_executable_file(path)) {
        return path;
      }
    }
    path = "./" + name;
    if (name.empty() || access(path.c_str(), F_OK) != 0) {
      fail(ExitCode::not_found, "cannot find the program {} in $PATH or the working directory",
           in_quotes(name));
    }
  }
  struct stat status{};
  if (stat(path.c_str(), &status) != 0) {
    fail(ExitCode::not_found, "cannot find the program {}: {}", path, std::strerror(errno));
  }
  if (!is_executable_file(path)) {
    refuse_program(path, S_ISDIR(status.st_mode) ? "is a directory, not a program"
                                                 : "is not an executable file");
  }
  return path;
}

Words all_libraries(const std::string& path, const ElfFile& file) {
  const std::string listing =
      run_to_completion({file.interpreter, "--list", path}, ErrorStream::captured).output;
  return absl::StrSplit(listing, absl::ByAnyChar(" \t\n:"), absl::SkipEmpty());
}

void check_program(const std::string& path) {
  if (changes_identity(path)) {
    refuse_program(path, "is set-user-ID or set-group-ID, so the simulator cannot be preloaded");
  }
  const std::optional<ElfFile> file = read_elf_file(path);
  if (!file) {
    return;
  }
  if (!file->is_for_this_host) {
    refuse_program(path, "is built for another processor or word size than this computer's");
  }
  check_libraries(path, file->needed_libraries);
  if (!file->is_program) {
    refuse_program(path, "is a library or an object file, not a program");
  }
  if (file->interpreter.empty()) {
    refuse_program(path,
                   "is statically linked, so its MPI calls cannot be replaced; link it again "
                   "without -static");
  }
  const bool names_open_mpi = holds_word(file->needed_libraries, open_mpi_library);
  if (!names_open_mpi && holds_word(file->defined_mpi_symbols, "PMPI_Init")) {
    refuse_program(path, "has an MPI library linked into it; link it again with mupicc");
  }
  if (access(file->interpreter.c_str(), X_OK) != 0) {
    refuse_program(path, fmt::format("needs the loader {}, which is missing", file->interpreter));
  }
  const Words libraries = all_libraries(path, *file);
  if (!names_open_mpi) {
    check_libraries(path, libraries);
  }
  check_open_mpi_version(path, libraries);
}

}  // namespace mupi::cli
