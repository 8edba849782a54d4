#include "cli/job/mapping.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>

#include <algorithm>
#include <cstdlib>
#include <limits>

#include "cli/job/slots.hpp"
#include "cli/support/failure.hpp"
#include "cli/support/units.hpp"
#include "libmupi/support/readable.hpp"
#include "libmupi/support/thread_count.hpp"

namespace mupi::cli {
namespace {

Rank parse_number(const std::string& text) {
  return static_cast<Rank>(parse_count(text, 1, std::numeric_limits<Rank>::max()));
}

int parse_threads(const std::string& text) {
  return static_cast<int>(parse_count(text, 1, most_threads_per_rank));
}

// -x holds against the environment.
int threads_in_variables(const Application& application) {
  const char* inherited = std::getenv(thread_count_variable);
  std::string_view value = inherited != nullptr ? inherited : "";
  const std::string start = fmt::format("{}=", thread_count_variable);
  for (const std::string& each : application.exports) {
    value = each.starts_with(start) ? std::string_view(each).substr(start.size()) : value;
  }
  return thread_count_in(value);
}

// Whether it is a whole node, and not a part of one.
bool parse_resource(const std::string& word) {
  return parse_choice(word, {"node", "slot", "hwthread", "core", "l1cache", "l2cache", "l3cache",
                             "socket", "package", "numa", "board", "dist"}) == 0;
}

void read_pattern(const std::string& count, const std::string& resource, Mapping& mapping) {
  const Rank ranks = parse_number(count);
  if (parse_resource(resource)) {
    mapping.ranks_per_node = ranks;
  } else if (ranks != 1 || (resource != "core" && resource != "hwthread")) {
    mapping.warnings.push_back(fmt::format(
        "a simulated node has no {0}s, so {1} for each {0} is ignored; give --map-by ppr:K:node",
        resource, counted(ranks, "rank")));
  }
}

Words policy_words(const std::string& text) {
  return absl::StrSplit(absl::AsciiStrToLower(text), absl::ByAnyChar(":,"));
}

void read_map_policy(const std::string& text, Mapping& mapping) {
  const Words words = policy_words(text);
  std::span<const std::string> modifiers = std::span(words).subspan(1);
  mapping.is_given = true;
  if (words[0] == "ppr") {
    if (words.size() < 3) {
      refuse("{} is not like ppr:4:node", in_quotes(text));
    }
    read_pattern(words[1], words[2], mapping);
    modifiers = modifiers.subspan(2);
  } else if (words[0] == "seq") {
    mapping.is_sequential = true;
  } else if (!words[0].empty() && parse_resource(words[0])) {
    mapping.spreads = true;
    mapping.is_cyclic = mapping.is_cyclic.value_or(true);
  }
  for (const std::string& word : modifiers) {
    if (word.starts_with("pe=")) {
      mapping.cores_per_rank = parse_threads(word.substr(3));
    } else if (words[0] != "dist") {  // That is followed by the name of a device.
      const std::size_t choice =
          parse_choice(word, {"span", "oversubscribe", "nooversubscribe", "nolocal"});
      mapping.spreads = mapping.spreads || choice == 0;
      mapping.may_oversubscribe = mapping.may_oversubscribe || choice == 1;
    }
  }
}

void read_rank_policy(const std::string& text, Mapping& mapping) {
  Words words = policy_words(text);
  if (words[0] == "fill" || words[0] == "span") {  // Open MPI 5 names no resource before these.
    words.insert(words.begin(), "core");
  }
  mapping.is_given = true;
  mapping.is_cyclic = parse_resource(words[0]);
  if (words.size() > 1 && parse_choice(words[1], {"span", "fill"}) == 0 && !*mapping.is_cyclic) {
    mapping.is_cyclic = true;
    mapping.warnings.push_back(
        fmt::format("a simulated node has no {}s, so ranks are numbered by node", words[0]));
  }
}

// The simplest rule that puts each rank on its node.
void describe_layout(const Layout& layout, Machine& machine) {
  const auto ranks = static_cast<Rank>(layout.nodes.size());
  for (const Rank size : {layout.most_slots, layout.most_ranks}) {
    for (const Placement placement : {Placement::block, Placement::round_robin}) {
      machine.ranks_per_node = std::max(size, layout.most_ranks);
      machine.placement = placement;
      machine.fit_job(ranks);
      Rank rank = 0;
      if (std::ranges::all_of(layout.nodes,
                              [&](int node) { return node == machine.node_of(rank++); })) {
        return;
      }
    }
  }
  machine.placement = Placement::file;
  machine.placement_file = "--host";
  machine.placed_nodes = layout.nodes;
}

}  // namespace

void declare_mapping(Options& options, Mapping& mapping) {
  options.group("As in mpirun (options that bind real processes are ignored)");
  options.value("--map-by", "POLICY", "How ranks are dealt to nodes: slot, node, seq or ppr:K:node",
                [&](const std::string& text) { read_map_policy(text, mapping); });
  options.value("--rank-by", "POLICY", "How they are numbered: slot or node",
                [&](const std::string& text) { read_rank_policy(text, mapping); });
  options.flag("--oversubscribe", "Put more ranks on the hosts than they have slots",
               [&] { mapping.may_oversubscribe = true; });
  options.group("");  // These older spellings stay out of the help.
  options.flag("--bynode", "", [&] { read_map_policy("node", mapping); });
  options.flag("--byslot,--bycore", "", [&] { read_map_policy("slot", mapping); });
  options.flag("--pernode", "", [&] { read_map_policy("ppr:1:node", mapping); });
  options.value("--ppr", "", "",
                [&](const std::string& text) { read_map_policy("ppr:" + text, mapping); });
  options.value("--npersocket", "", "",
                [&](const std::string& text) { read_pattern(text, "socket", mapping); });
  options.value("--cpus-per-proc,--cpus-per-rank", "", "",
                [&](const std::string& text) { mapping.cores_per_rank = parse_threads(text); });
}

void declare_threads_per_rank(Options& options, Mapping& mapping) {
  options.value("--threads-per-rank", "T",
                "A rank's simulated cores (default: OMP_NUM_THREADS, or else 1)",
                [&](const std::string& text) { mapping.threads_per_rank = parse_threads(text); });
}

int threads_per_rank(const Mapping& mapping, std::span<const Application> applications) {
  int most = 0;
  for (const Application& application : applications) {
    most = std::max(most, threads_in_variables(application));
  }
  return mapping.threads_per_rank.value_or(mapping.cores_per_rank.value_or(most));
}

Words apply_mapping(Mapping mapping, GivenLayout given, std::span<Application> applications,
                    Machine& machine) {
  const Machine before = machine;
  Words& warnings = mapping.warnings;
  if (given.ranks_per_node) {
    if (mapping.ranks_per_node.value_or(before.ranks_per_node) != before.ranks_per_node) {
      warnings.push_back(fmt::format("--ranks-per-node {} holds, and not --map-by's {}",
                                     before.ranks_per_node, *mapping.ranks_per_node));
    }
    mapping.ranks_per_node = before.ranks_per_node;
  }
  const int cores = std::max(threads_per_rank(mapping, applications), 1);
  if (mapping.cores_per_rank.value_or(cores) != cores) {
    warnings.push_back(fmt::format("--threads-per-rank {} holds, and not --map-by's PE={}", cores,
                                   *mapping.cores_per_rank));
  }
  const Rank fitting = std::max(before.ranks_per_node / cores, 1);
  const Rank usual = mapping.ranks_per_node.value_or(fitting);
  if (given.machine && !given.ranks_per_node && cores > before.ranks_per_node &&
      before.ranks_per_node > 1) {
    warnings.push_back(fmt::format("a rank of {} needs more than the {} of the machine's nodes",
                                   counted(cores, "thread"),
                                   counted(before.ranks_per_node, "core")));
  }
  const Layout layout = fill_slots(applications, mapping, usual);
  if (!layout.nodes.empty()) {
    describe_layout(layout, machine);
  } else {
    machine.ranks_per_node = layout.most_slots;
    if (mapping.is_given || layout.has_too_few_slots) {
      machine.placement =
          mapping.is_cyclic.value_or(false) ? Placement::round_robin : Placement::block;
    }
  }
  if (layout.has_too_few_slots) {
    warnings.emplace_back(
        "the hosts have too few slots, so more nodes like them are added; --oversubscribe would "
        "crowd them");
  }
  if (given.placement &&
      (machine.placement != before.placement || machine.placed_nodes != before.placed_nodes)) {
    warnings.emplace_back("--placement holds, and not the order of --map-by or of the hosts");
    machine.placement = before.placement;
    machine.placement_file = before.placement_file;
    machine.placed_nodes = before.placed_nodes;
  }
  if (given.machine && machine.ranks_per_node != before.ranks_per_node &&
      machine.ranks_per_node != fitting) {
    warnings.push_back(
        fmt::format("a node has {} as the launch line says, and not the machine's {}",
                    counted(machine.ranks_per_node, "rank"), before.ranks_per_node));
  }
  if (before.placement != Placement::block && machine.placement != before.placement) {
    warnings.emplace_back("ranks are placed as the launch line says, and not as the machine does");
  }
  return warnings;
}

}  // namespace mupi::cli
