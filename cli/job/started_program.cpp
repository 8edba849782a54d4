#include "cli/job/started_program.hpp"

#include <absl/strings/str_split.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <set>
#include <sstream>

#include "cli/support/failure.hpp"
#include "libmupi/config_environment.hpp"

namespace mupi::cli {
namespace {

namespace fs = std::filesystem;

Words words_in(const fs::path& path) {
  Words words = absl::StrSplit((std::ostringstream() << std::ifstream(path).rdbuf()).str(), '\0');
  words.pop_back();
  return words;
}

std::string name_of(const std::string& assignment) {
  return assignment.substr(0, assignment.find('='));
}

void add_change(const std::string& change, StartedProgram& program) {
  const std::string name = name_of(change);
  if (name == config_variable || name == launched_process_variable || name == watcher_variable) {
    return;
  }
  const bool acts_at_start = name.starts_with("LD_") || name.starts_with("MALLOC_") ||
                             name == "GLIBC_TUNABLES" || name == restart_variable;
  (acts_at_start ? program.image.variables : program.start.variables).push_back(change);
}

void compare_environments(const Words& theirs, const Words& given, StartedProgram& program) {
  std::set<std::string> ours;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    ours.emplace(*entry);
  }
  std::set<std::string> their_names;
  for (const std::string& entry : theirs) {
    their_names.insert(name_of(entry));
    if (!ours.contains(entry) && std::ranges::count(given, entry) == 0) {
      add_change(entry, program);
    }
  }
  for (const std::string& entry : ours) {
    if (!their_names.contains(name_of(entry))) {
      add_change(name_of(entry), program);
    }
  }
  std::ranges::sort(program.image.variables);
}

bool is_same_file(const struct stat& one, const struct stat& other) {
  return one.st_dev == other.st_dev && one.st_ino == other.st_ino;
}

bool is_ours(const struct stat& theirs, int descriptor) {
  struct stat ours{};
  return fstat(descriptor, &ours) == 0 && is_same_file(theirs, ours);
}

Redirection redirection_to_file(const fs::path& folder, int descriptor, const struct stat& file,
                                StartedProgram& program) {
  const fs::path link = folder / "fd" / std::to_string(descriptor);
  const bool has_name = (S_ISREG(file.st_mode) || S_ISCHR(file.st_mode)) && file.st_nlink != 0;
  program.lends_descriptors = program.lends_descriptors || !has_name;
  Redirection redirection{.descriptor = descriptor,
                          .path = has_name ? fs::read_symlink(link) : link};
  std::string label;
  std::ifstream(folder / "fdinfo" / link.filename()) >> label >> redirection.offset >> label >>
      std::oct >> redirection.flags;
  redirection.flags &= O_ACCMODE | O_APPEND;
  return redirection;
}

// A copy of one of the job's streams is made before that is itself redirected.
void compare_descriptors(const fs::path& folder, int input, StartedProgram& program) {
  std::vector<Redirection>& all = program.start.redirections;
  struct stat output{};
  for (const int descriptor : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    struct stat file{};
    const int other = STDOUT_FILENO + STDERR_FILENO - descriptor;
    if (stat((folder / "fd" / std::to_string(descriptor)).c_str(), &file) != 0 ||
        is_ours(file, descriptor == STDIN_FILENO ? input : descriptor)) {
      continue;
    }
    if (descriptor != STDIN_FILENO && is_ours(file, other)) {
      all.insert(all.begin(), {.descriptor = descriptor, .source = other});
    } else if (descriptor == STDERR_FILENO && is_same_file(file, output)) {
      all.push_back({.descriptor = descriptor, .source = other});
    } else {
      all.push_back(redirection_to_file(folder, descriptor, file, program));
    }
    if (descriptor == STDOUT_FILENO) {
      output = file;
    }
  }
}

}  // namespace

StartedProgram examine_process(pid_t process, const Words& given, int input) {
  const fs::path folder = "/proc/" + std::to_string(process);
  StartedProgram program;
  program.image.executable = fs::read_symlink(folder / "exe");
  program.start.arguments = words_in(folder / "cmdline");
  if (const fs::path directory = fs::read_symlink(folder / "cwd");
      directory != fs::current_path()) {
    program.start.directory = directory;
  }
  compare_environments(words_in(folder / "environ"), given, program);
  compare_descriptors(folder, input, program);
  return program;
}

}  // namespace mupi::cli
