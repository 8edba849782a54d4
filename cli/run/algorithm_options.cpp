#include "cli/run/algorithm_options.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_split.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <ranges>
#include <utility>

#include "cli/machine/collectives_section.hpp"
#include "cli/support/failure.hpp"

namespace mupi::cli {
namespace {

// Open MPI 4.1's names in the order of their numbers, from 1, and after a colon ours if it differs.
struct TunedNames {
  const char* operation;
  const char* algorithms;
};
constexpr auto tuned_names = std::to_array<TunedNames>({
    {"allgather", "linear:gather_bcast bruck recursive_doubling ring neighbor two_proc:ring"},
    {"allgatherv", "default:gather_bcast bruck ring neighbor two_proc:ring"},
    {"allreduce",
     "basic_linear:linear nonoverlapping:reduce_bcast recursive_doubling ring segmented_ring:ring "
     "rabenseifner"},
    {"alltoall", "linear pairwise modified_bruck:bruck linear_sync:linear two_proc:pairwise"},
    {"alltoallv", "basic_linear:linear pairwise"},
    {"barrier", "linear double_ring recursive_doubling bruck two_proc:bruck tree"},
    {"bcast",
     "basic_linear:linear chain pipeline split_binary_tree:split_binary binary_tree:binary "
     "binomial knomial scatter_allgather scatter_allgather_ring"},
    {"exscan", "linear recursive_doubling"},
    {"gather", "basic_linear:linear binomial linear_sync"},
    {"reduce",
     "linear chain pipeline binary binomial in-order_binary:in_order_binary rabenseifner"},
    {"reduce_scatter", "non-overlapping:reduce_then_scatter recursive_halving ring butterfly"},
    {"reduce_scatter_block",
     "basic_linear:reduce_then_scatter recursive_doubling recursive_halving butterfly"},
    {"scan", "linear recursive_doubling"},
    {"scatter", "basic_linear:linear binomial linear_nb:linear"},
});

// Empty for 0 or "ignore", which force nothing.
std::string tuned_algorithm(const TunedNames& names, const std::string& value) {
  Words theirs{"ignore"};
  Words ours{""};
  for (const auto name : absl::StrSplit(names.algorithms, ' ')) {
    const Words both = absl::StrSplit(name, ':');
    theirs.push_back(both.front());
    ours.push_back(both.back());
  }
  std::size_t number = 0;
  if (!absl::SimpleAtoi(value, &number)) {
    number = parse_choice(value, theirs);
  } else if (number >= ours.size()) {
    refuse("{} is not from 0 to {}, the numbers of {}", in_quotes(value), ours.size() - 1,
           one_of(theirs));
  }
  return ours[number];
}

// "bcast=pipeline:64KiB". There is no rule for "bcast=default".
std::optional<CollectiveRule> parse_forcing(const std::string& text) {
  const Words sides = absl::StrSplit(text, absl::MaxSplits('=', 1));
  if (sides.size() != 2) {
    refuse("{} is not like allreduce=ring", in_quotes(text));
  }
  CollectiveRule rule;
  rule.operation = parse_operation(sides[0]);
  if (absl::AsciiStrToLower(sides[1]) == "default") {
    return std::nullopt;
  }
  const Words choice = absl::StrSplit(sides[1], absl::MaxSplits(':', 1));
  rule.algorithm = parse_algorithm(rule.operation, choice[0]);
  if (choice.size() == 2) {
    rule.segment_bytes = parse_segment(rule.operation, choice[1]);
  }
  return rule;
}

}  // namespace

void AlgorithmOptions::declare_algorithm(Options& options) {
  options.value(
      "--algorithm", "CALL=NAME",
      "Force a collective's algorithm: allreduce=ring, or with segments bcast=pipeline:64KiB",
      [this](const std::string& text) {
        if (const std::optional<CollectiveRule> rule = parse_forcing(text)) {
          rules_.insert(rules_.begin(), *rule);
        }
      });
}

void AlgorithmOptions::declare_mca(Options& options) {
  options.assignment("--mca,--gmca,--prtemca,--pmixmca", "NAME VALUE",
                     "coll_tuned_CALL_algorithm acts as --algorithm; other parameters are ignored",
                     [this](const std::string& text) {
                       const Words sides = absl::StrSplit(text, absl::MaxSplits('=', 1));
                       parameters_[sides.front()] = sides.back();
                     });
}

std::optional<std::string> AlgorithmOptions::parameter(const std::string& name,
                                                       const Words& exports) const {
  if (const auto given = parameters_.find(name); given != parameters_.end()) {
    return given->second;
  }
  const std::string variable = "OMPI_MCA_" + name;
  for (const std::string& assignment : exports | std::views::reverse) {
    if (assignment.starts_with(variable + '=')) {
      return assignment.substr(variable.size() + 1);
    }
  }
  const char* value = std::getenv(variable.c_str());
  return value != nullptr && *value != '\0' ? std::optional<std::string>(value) : std::nullopt;
}

void AlgorithmOptions::apply(const Words& exports, CollectiveSettings& settings) const {
  std::vector<CollectiveRule> rules = rules_;
  // Open MPI forces only if this is on. Here only turning it off stops that.
  bool may_force = true;
  if (const auto value = parameter("coll_tuned_use_dynamic_rules", exports);
      value && !absl::SimpleAtob(*value, &may_force)) {
    may_force = *value != "disabled";
  }
  for (const TunedNames& names : tuned_names) {
    const std::string name = fmt::format("coll_tuned_{}_algorithm", names.operation);
    const std::optional<std::string> value = parameter(name, exports);
    if (!value || !may_force) {
      continue;
    }
    CollectiveRule rule;
    rule.operation = names.operation;
    rule.algorithm = at_place(name, [&] { return tuned_algorithm(names, *value); });
    const std::optional<std::string> segment = parameter(name + "_segmentsize", exports);
    if (segment && has_segments(rule.operation)) {
      rule.segment_bytes =
          at_place(name + "_segmentsize", [&] { return parse_segment(rule.operation, *segment); });
    }
    if (!rule.algorithm.empty()) {
      rules.push_back(std::move(rule));
    }
  }
  settings.rules.insert(settings.rules.begin(), rules.begin(), rules.end());
}

Words split_algorithms(const std::string& list) {
  Words values;
  std::string operation;
  for (const auto part : absl::StrSplit(list, ',')) {
    std::string value(absl::StripAsciiWhitespace(part));
    if (const std::size_t equals = value.find('='); equals != std::string::npos) {
      operation = value.substr(0, equals + 1);
    } else {
      value.insert(0, operation);
    }
    if (std::ranges::count(values, value) != 0) {
      refuse("{} has {} twice", in_quotes(list), in_quotes(value));
    }
    values.push_back(std::move(value));
  }
  return values;
}

}  // namespace mupi::cli
