#include "cli/replay/description.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>
#include <numeric>

#include "libmupi/recording/file.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi::cli {
namespace {

using recording::Doubt;
using recording::Recording;
using recording::Role;

// In the order of Doubt.
constexpr std::array consequences{
    "takes any source, and in a replay the one that it got when recorded",
    "polls, and a replay waits where that succeeded",
    "takes whichever requests end first, and a replay those that did when recorded",
    "cancels, and a replay leaves out the receives that were cancelled",
    "reads what other ranks change, and a replay does so as often as when recorded",
    "shares memory, and a replay does not wait for what the ranks store there"};

// How many ranks have each entry of a table.
std::vector<double> users_of(const std::vector<int>& of_rank, std::size_t entries) {
  std::vector<double> users(entries);
  for (const int entry : of_rank) {
    ++users[entry];
  }
  return users;
}

struct SiteUse {
  double calls = 0;
  double sent_bytes = 0;
};

std::vector<SiteUse> uses_of_sites(const Recording& recording) {
  std::vector<SiteUse> uses(recording.sites.size());
  const std::vector<double> users =
      users_of(recording.sequence_of_rank, recording.sequences.size());
  for (std::size_t sequence = 0; sequence < users.size(); ++sequence) {
    for (const int number : recording.sequences[sequence]) {
      const recording::Step& step = recording.steps[number];
      uses[step.site].calls += users[sequence];
      if (step.form->find(Role::destination) && step.form->find(Role::tag) &&
          recording::Peer::is_rank(step.value(Role::destination))) {
        uses[step.site].sent_bytes +=
            users[sequence] * step.value(Role::count) *
            static_cast<double>(recording.types[step.value(Role::type)].bytes);
      }
    }
  }
  return uses;
}

std::string sites_table(const Recording& recording) {
  const std::vector<SiteUse> uses = uses_of_sites(recording);
  std::vector<std::size_t> order(uses.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(),
                           [&](std::size_t site) { return uses[site].calls; });
  std::string table = fmt::format("{:>12} {:>12}  {}\n", "calls", "sent", "site");
  for (const std::size_t site : order) {
    const auto [calls, bytes] = uses[site];
    if (calls != 0 && recording.sites[site].call != recording::last_step) {
      table += fmt::format(
          "{:>12} {:>12}  {}\n", short_count(calls),
          bytes != 0 ? readable_bytes(static_cast<std::uint64_t>(std::min(bytes, 1e19))) : "",
          printable(recording.sites[site].text()));
    }
  }
  return table;
}

}  // namespace

std::string describe_recording(const std::string& path, const Recording& recording) {
  const recording::Origin& origin = recording.origin;
  const std::vector<double> users = users_of(recording.timing_of_rank, recording.timings.size());
  double picoseconds = 0;
  double steps = 0;
  for (std::size_t timing = 0; timing < users.size(); ++timing) {
    picoseconds += users[timing] * std::accumulate(recording.timings[timing].begin(),
                                                   recording.timings[timing].end(), 0.0);
    steps += users[timing] * static_cast<double>(recording.timings[timing].size() - 1);
  }
  std::string text =
      fmt::format("{}: a recording in format {}\n", printable(path), recording::format_version);
  const auto add = [&](const char* name, const std::string& value) {
    text += fmt::format("{:<14}{}\n", name, printable(value));
  };
  add("command", shell_line(origin.command));
  add("ranks",
      fmt::format("{} of {}, {} a node", with_commas(recording.ranks()),
                  counted(origin.threads_per_rank, "thread"), with_commas(origin.ranks_per_node)));
  add("machine", origin.machine.empty() ? "given by options" : origin.machine);
  add("compute", origin.compute);
  add("virtual time", readable_seconds(origin.virtual_time.in_seconds(), 6));
  add("outside MPI",
      readable_seconds(picoseconds / 1e12 / recording.ranks(), 6) + " a rank, at a cpu_speed of 1");
  add("calls", fmt::format("{} a rank, in {}", short_count(steps / recording.ranks()),
                           counted(recording.sequences.size(), "different sequence")));
  for (const std::string& warning : replay_warnings(recording, 0)) {
    add("warning", warning);
  }
  return text + '\n' + sites_table(recording);
}

Words replay_warnings(const Recording& recording, Rank ranks_per_node) {
  std::map<Doubt, std::vector<int>> sites;
  for (const recording::Warning& warning : recording.warnings) {
    sites[warning.doubt].push_back(warning.site);
  }
  Words warnings;
  for (const auto& [doubt, all] : sites) {
    const std::string where =
        printable(recording.sites[all.front()].text()) +
        (all.size() > 1 ? fmt::format(" (and {})", counted(all.size() - 1, "other site")) : "");
    if (doubt != Doubt::node) {
      warnings.push_back(fmt::format("the program's path may depend on timing: {} {}", where,
                                     consequences.at(static_cast<std::size_t>(doubt))));
    } else if (ranks_per_node != recording.origin.ranks_per_node) {
      warnings.push_back(
          fmt::format("the program's path may depend on the nodes: {} asks for them, and was "
                      "recorded with {} a node",
                      where, counted(recording.origin.ranks_per_node, "rank")));
    }
  }
  return warnings;
}

}  // namespace mupi::cli
