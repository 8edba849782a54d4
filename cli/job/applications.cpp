#include "cli/job/applications.hpp"

#include <absl/strings/str_split.h>

#include <algorithm>
#include <limits>

#include "cli/job/mpirun_options.hpp"
#include "cli/support/failure.hpp"
#include "cli/support/text_file.hpp"
#include "cli/support/units.hpp"

namespace mupi::cli {
namespace {

constexpr std::size_t most_app_file_bytes = std::size_t{1} << 20;
constexpr std::size_t most_applications = 4096;

Application read_later_application(const Words& words) {
  Application application;
  Options options("mupirun", "", {});
  options.explain_unknown("after a colon; options for the whole job go before the first program");
  declare_application(options, application);
  declare_harmless_options(options);
  if (!options.parse(words) || application.command.empty()) {
    refuse("no program is given");
  }
  return application;
}

}  // namespace

void declare_application(Options& options, Application& application) {
  options.program(
      "A program built with mupicc or for Open MPI, and its own arguments. After a colon, another "
      "may follow.",
      application.command);
  options.group("For each program");
  options.value("-np,-n,-c", "N", "Virtual ranks (required, unless hosts are given)",
                [&](const std::string& text) {
                  application.ranks =
                      static_cast<Rank>(parse_count(text, 1, std::numeric_limits<Rank>::max()));
                });
  options.value("-x", "NAME[=VALUE]", "Set an environment variable for the ranks",
                [&](const std::string& text) {
                  if (text.empty() || text.starts_with('=')) {
                    refuse("{} names no variable", in_quotes(text));
                  }
                  // A name alone has nothing to do: the ranks inherit the whole environment.
                  if (text.find('=') != std::string::npos) {
                    application.exports.push_back(text);
                  }
                });
  options.value("-wdir,-wd", "DIR", "Start the ranks in this directory",
                [&](const std::string& text) { application.working_directory = text; });
  options.value("--path", "DIR:...", "Look for the program there first",
                [&](const std::string& text) {
                  application.search_path = absl::StrSplit(text, ':', absl::SkipEmpty());
                });
  options.value("--host,-H", "NAME[:SLOTS],...", "The simulated nodes, and their sizes",
                [&](const std::string& text) {
                  std::ranges::copy(parse_host_list(text), std::back_inserter(application.hosts));
                });
  options.value("--hostfile,--machinefile,--default-hostfile", "FILE", "The same from a file",
                [&](const std::string& text) { application.hostfile = read_hostfile(text); });
}

std::vector<Application> split_applications(Application first) {
  const Words words = std::move(first.command);
  auto colon = std::ranges::find(words, ":");
  first.command = Words(words.begin(), colon);
  if (first.command.empty()) {
    refuse("no program given; write, say, mupirun -np 4 ./app (see mupirun --help)");
  }
  if (std::cmp_greater_equal(std::ranges::count(words, ":"), most_applications)) {
    refuse("a job may have at most {} programs", most_applications);
  }
  std::vector<Application> all{std::move(first)};
  while (colon != words.end()) {
    const auto start = colon + 1;
    colon = std::find(start, words.end(), ":");
    all.push_back(at_place(fmt::format("program {}", all.size() + 1),
                           [&] { return read_later_application(Words(start, colon)); }));
  }
  return all;
}

Words read_app_file(const std::string& path) {
  Words all;
  for (const std::string& line :
       Words(absl::StrSplit(read_text_file(path, most_app_file_bytes), '\n'))) {
    Words words = absl::StrSplit(line, absl::ByAnyChar(" \t"), absl::SkipEmpty());
    words.erase(std::ranges::find_if(words,
                                     [](const std::string& word) {
                                       return word.starts_with('#') || word.starts_with("//");
                                     }),
                words.end());
    if (!words.empty() && !all.empty()) {
      all.emplace_back(":");
    }
    all.insert(all.end(), words.begin(), words.end());
  }
  if (all.empty()) {
    refuse("{} names no program", path);
  }
  return all;
}

}  // namespace mupi::cli
