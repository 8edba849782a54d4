#include "cli/job/wrapper_scan.hpp"

#include <absl/strings/str_split.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <set>

#include "cli/support/elf_file.hpp"
#include "libmupi/process/job_variables.hpp"

namespace mupi::cli {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t most_script_bytes = std::size_t{1} << 20;
constexpr std::size_t most_scripts = 64;

Curiosity curiosity_in(std::string_view text) {
  const auto is_named = [text](std::string_view name) {
    return text.find(name) != std::string_view::npos;
  };
  if (std::ranges::any_of(JobVariables::names_of_rank, is_named)) {
    return Curiosity::of_rank;
  }
  return std::ranges::any_of(JobVariables::names_of_job, is_named) ? Curiosity::of_job
                                                                   : Curiosity::none;
}

// Less its comments. Empty for any other file, and for a script that is itself the MPI program.
std::string script_text(const fs::path& path) {
  std::ifstream file(path);
  std::string text(2, '\0');
  file.read(text.data(), 2);
  const fs::path suffix = path.extension();
  if (text != "#!" && suffix != ".sh" && suffix != ".bash" && suffix != ".py" && suffix != ".pl") {
    return "";
  }
  text.resize(most_script_bytes);
  text.resize(file.read(&text[2], most_script_bytes - 2).gcount() + 2);
  std::string code;
  for (const auto line : absl::StrSplit(text, '\n')) {
    if (const std::size_t start = line.find_first_not_of(" \t");
        start < line.size() && line[start] != '#') {
      code.append(line.data(), line.size()).append("\n");
    }
  }
  const bool imports_mpi = code.find("from mpi4py") != std::string::npos ||
                           code.find("import mpi4py") != std::string::npos;
  return imports_mpi ? "" : code;
}

class Scan {
 public:
  explicit Scan(const Application& application) : directory_(application.working_directory) {
    const char* search = std::getenv("PATH");
    folders_ = application.search_path;
    for (const auto folder : absl::StrSplit(search != nullptr ? search : "", ':')) {
      folders_.emplace_back(folder);
    }
    folders_.emplace_back(".");
  }

  // Empty if there is no such file. A script may name its neighbour through a variable.
  [[nodiscard]] fs::path locate(const fs::path& name, const fs::path& beside = {}) const {
    std::vector<fs::path> candidates;
    for (const std::string& folder : name.has_parent_path() ? Words{"."} : folders_) {
      candidates.push_back(directory_ / folder / name);
    }
    candidates.push_back(beside.empty() ? beside : beside.parent_path() / name.filename());
    const auto found = std::ranges::find_if(candidates, [](const fs::path& each) {
      std::error_code ignored;
      return fs::is_regular_file(each, ignored);
    });
    return found != candidates.end() ? found->lexically_normal() : fs::path();
  }

  // NOLINTNEXTLINE(misc-no-recursion): it follows at most most_scripts.
  Curiosity follow(const std::string& text, const fs::path& source = {}) {
    Curiosity most = curiosity_in(text);
    for (const auto part :
         absl::StrSplit(text, absl::ByAnyChar(" \t\n\"'`;()&|<>=,"), absl::SkipEmpty())) {
      // Within a script, other words are commands of the system's.
      if (most == Curiosity::of_rank ||
          (!source.empty() && part.find_first_of("./") == std::string::npos)) {
        continue;
      }
      const fs::path path = locate(std::string(part), source);
      if (!path.empty() && scripts_ < most_scripts && seen_.insert(path).second) {
        const std::string script = script_text(path);
        scripts_ += script.empty() ? 0 : 1;
        most = std::max(most, follow(script, path));
      }
    }
    return most;
  }

  Curiosity follow_word(const std::string& word) {
    const fs::path path = locate(word);
    return path.empty() ? follow(word) : follow(script_text(path), path);
  }

 private:
  fs::path directory_;
  Words folders_;
  std::set<fs::path> seen_;
  std::size_t scripts_ = 0;
};

bool is_mpi_program(const fs::path& path) {
  const std::optional<ElfFile> file =
      !path.empty() && std::ifstream(path) ? read_elf_file(path) : std::nullopt;
  return file && std::ranges::any_of(file->needed_libraries, [](const std::string& name) {
           return name.starts_with("libmpi") || name.starts_with("libmupi");
         });
}

}  // namespace

// The words after an MPI program are its own.
Curiosity curiosity_of(const Application& application) {
  constexpr std::size_t most_words = 256;
  Scan scan(application);
  Curiosity most = Curiosity::none;
  for (const std::string& word :
       std::span(application.command).first(std::min(application.command.size(), most_words))) {
    if (is_mpi_program(scan.locate(word))) {
      break;
    }
    most = std::max(most, scan.follow_word(word));
  }
  return most;
}

}  // namespace mupi::cli
