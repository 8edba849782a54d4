#include "cli/calibrate/launchers.hpp"

#include <absl/strings/str_replace.h>
#include <unistd.h>
#include <wordexp.h>

#include <algorithm>

#include "cli/run/host_cores.hpp"
#include "cli/support/failure.hpp"

namespace mupi::cli {
namespace {

bool sets_rank_count(const std::string& word) {
  const std::string name = word.substr(0, word.find_first_of("=0123456789"));
  return name == "-n" || name == "-np" || name == "--n" || name == "--np" || name == "--ntasks";
}

Launcher parse_launcher(const std::string& label, const std::string& line, long ranks = 2) {
  wordexp_t expansion;
  if (wordexp(line.c_str(), &expansion, WRDE_NOCMD) != 0) {
    refuse("{} is not a plain command; put pipes and the like in a script", in_quotes(line));
  }
  Words words(expansion.we_wordv, expansion.we_wordv + expansion.we_wordc);
  wordfree(&expansion);
  if (words.empty()) {
    refuse("the command is empty");
  }
  if (std::ranges::none_of(words, sets_rank_count)) {
    words.insert(words.end(), {"-n", std::to_string(ranks)});
  }
  return {.label = label, .words = words};
}

std::string filled_in(const std::string& pattern, int nodes, int ranks_per_node) {
  return absl::StrReplaceAll(pattern, {{"{nodes}", std::to_string(nodes)},
                                       {"{ranks}", std::to_string(long{nodes} * ranks_per_node)},
                                       {"{ranks_per_node}", std::to_string(ranks_per_node)}});
}

Launcher local_launcher(const std::string& label, const std::string& transport) {
  Words words{MUPI_OPEN_MPI_LAUNCHER, "-n", "2", "--mca", "pml", "ob1", "--mca", "btl",
              "self," + transport};
  if (transport == "tcp") {
    words.insert(words.end(), {"--mca", "btl_tcp_if_include", "lo"});
  }
  if (geteuid() == 0) {
    words.emplace_back("--allow-run-as-root");
  }
  // Open MPI counts a core's two hardware threads as one slot.
  words.emplace_back("--oversubscribe");
  if (usable_cores() < 2) {
    refuse("timing two ranks needs two cores, and only one may be used here; name a launcher");
  }
  return {.label = label, .words = words};
}

}  // namespace

Words Launcher::command(const Words& program) const {
  Words all = words;
  all.insert(all.end(), program.begin(), program.end());
  return all;
}

void LauncherChoice::declare(Options& options) {
  options.value("--launcher", "COMMAND",
                "Starts two ranks on one node (default: mpirun, here), or {ranks} on {nodes}",
                [this](const std::string& line) {
                  const std::string on_one_node = filled_in(line, 1, 2);
                  within_node = parse_launcher("launcher", on_one_node);
                  pattern = on_one_node != line ? std::optional(line) : std::nullopt;
                });
  options.value("--network-launcher", "COMMAND", "Starts two ranks on two nodes",
                [this](const std::string& line) {
                  if (pattern) {
                    refuse("--launcher already starts ranks on any number of nodes");
                  }
                  between_nodes = parse_launcher("network launcher", line);
                });
}

Launcher LauncherChoice::filling(int nodes, int ranks_per_node) const {
  return parse_launcher(nodes == 1 ? "launcher" : "network launcher",
                        filled_in(pattern.value_or(""), nodes, ranks_per_node),
                        long{nodes} * ranks_per_node);
}

std::vector<Launcher> LauncherChoice::launchers() const {
  if (pattern) {
    return {filling(1, 2), filling(2, 1)};
  }
  if (within_node && !between_nodes) {
    return {*within_node};
  }
  return {within_node ? *within_node : local_launcher("shared memory", "vader"),
          between_nodes ? *between_nodes : local_launcher("TCP loopback", "tcp")};
}

}  // namespace mupi::cli
