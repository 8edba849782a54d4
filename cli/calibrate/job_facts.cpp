#include "cli/calibrate/job_facts.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_split.h>

#include <algorithm>
#include <initializer_list>
#include <vector>

#include "cli/calibrate/operation_table.hpp"
#include "cli/support/text.hpp"

namespace mupi::cli {
namespace {

// A run of letters or of digits.
struct Token {
  std::string gap;   // What stands before it.
  std::string text;  // In lower case.
  bool is_capital = false;

  [[nodiscard]] bool is(std::initializer_list<std::string_view> words) const {
    return std::ranges::find(words, text) != words.end();
  }
  [[nodiscard]] bool names_ranks() const {
    return is({"ranks", "processes", "procs", "tasks", "ntasks", "nprocs", "nranks"});
  }
};

class FactFinder {
 public:
  FactFinder(const std::string& text, bool is_name) : is_name_(is_name), tokens_(1) {
    for (const char letter : text) {
      const std::string& last = tokens_.back().text;
      if (!last.empty() && (!absl::ascii_isalnum(letter) ||
                            absl::ascii_isdigit(letter) != absl::ascii_isdigit(last.back()))) {
        tokens_.emplace_back();
      }
      Token& token = tokens_.back();
      (absl::ascii_isalnum(letter) ? token.text : token.gap) += absl::ascii_tolower(letter);
      token.is_capital = absl::ascii_isupper(letter);
    }
    under_mpirun_ = has({"mpirun", "mpiexec", "aprun"});
    is_launch_ = under_mpirun_ || has({"srun", "sbatch", "salloc", "flux"});
    facts_.is_of_one_launch = (under_mpirun_ || has({"srun"})) && !has({"error", "warning"});
  }

  JobFacts find() {
    if (has({"numa"}) || tokens_.front().is({"available"})) {  // These nodes are a host's memories.
      return {};
    }
    for (std::ptrdiff_t index = 0; index < std::ssize(tokens_); ++index) {
      int count = 0;
      if (absl::SimpleAtoi(at(index).text, &count) && count >= 1 && count <= most_measured_ranks) {
        if (std::optional<int>* fact = fact_of(index)) {
          *fact = count;
        }
      }
      if (at(index).is({"cyclic"}) && at(index - 1).is({"distribution", "m"})) {
        facts_.is_round_robin = true;
      }
      if (at(index).is({"map"}) && at(index).gap.ends_with('-')) {
        facts_.is_round_robin |= at(index + 2).is({"x", "node"});
      }
      facts_.forces_algorithm |= at(index).is({"algorithm"}) && at(index - 2).is({"tuned"});
    }
    return facts_;
  }

 private:
  [[nodiscard]] const Token& at(std::ptrdiff_t index) const {
    static const Token none;
    return index >= 0 && index < std::ssize(tokens_) ? tokens_[index] : none;
  }
  [[nodiscard]] bool has(std::initializer_list<std::string_view> words) const {
    return std::ranges::any_of(tokens_, [&](const Token& token) { return token.is(words); });
  }
  [[nodiscard]] bool is_number(std::ptrdiff_t index) const {
    return !at(index).text.empty() && absl::ascii_isdigit(at(index).text.front());
  }
  [[nodiscard]] bool is_joined(std::ptrdiff_t index) const {
    const std::string& gap = at(index).gap;
    return gap.empty() || gap == " " || gap == "-" || gap == "_";
  }

  // Which fact the number is, if any. "nodes4_ppn32" and "4nodes_32ppn" are both in use, so a word
  // that touches the number goes first.
  std::optional<int>* fact_of(std::ptrdiff_t index) {
    const auto continues_number = [&](std::ptrdiff_t later) {
      return is_number(later - 1) && is_number(later) &&
             (at(later).gap == "." || at(later).gap == "," || (at(later).gap == "-" && !is_name_));
    };
    if (continues_number(index) || continues_number(index + 1)) {
      return nullptr;
    }
    std::optional<int>* keyed = fact_of_key(index);
    return keyed != nullptr ? keyed : fact_of_unit(index);
  }

  // "nodes = 4", "--ntasks-per-node 128", "-np 512", "ppn32"
  std::optional<int>* fact_of_key(std::ptrdiff_t index) {
    const Token& key = at(index - 1);
    const std::string& gap = at(index).gap;
    const bool is_set = gap.find_first_of("=:") != std::string::npos ||
                        (is_name_ ? gap.empty() : is_launch_ && key.gap.ends_with('-'));
    if (!is_set || gap.find_first_not_of(" \t=:\"") != std::string::npos) {
      return nullptr;
    }
    if (key.is({"ppn", "npernode", "perhost"}) || (key.is({"ppr"}) && at(index + 1).is({"node"})) ||
        (key.is({"node"}) && at(index - 2).is({"per"}) && at(index - 3).names_ranks())) {
      return &facts_.ranks_per_node;
    }
    if (key.is({"nodes", "nnodes", "numnodes"})) {
      return &facts_.nodes;
    }
    if (key.is({"n"}) && is_launch_ && key.is_capital) {
      return under_mpirun_ ? &facts_.ranks_per_node : &facts_.nodes;
    }
    const bool is_limit = at(index - 2).is({"user", "max"});  // As ulimit prints.
    return (key.names_ranks() && !is_limit) || key.is({"np"}) || (key.is({"n"}) && is_launch_)
               ? &facts_.ranks
               : nullptr;
  }

  // "4 nodes", "512processes", "128 MPI ranks per node", "32n"
  std::optional<int>* fact_of_unit(std::ptrdiff_t index) {
    const std::ptrdiff_t place = index + (at(index + 1).is({"mpi", "compute"}) ? 2 : 1);
    const Token& unit = at(place);
    const bool is_label = at(index - 1).is({"rank", "task", "process"}) && !is_name_;
    const bool is_in_word = index > 0 && at(index).gap.empty() && !is_name_;
    const bool starts_name = is_number(place + 1) && at(place + 1).gap.empty();
    if (!is_joined(index + 1) || is_label || is_in_word || starts_name) {
      return nullptr;
    }
    if (unit.is({"nodes"}) || (unit.is({"node"}) && (at(index).text == "1" || unit.gap != " ")) ||
        (unit.is({"n"}) && is_name_ && unit.gap.empty())) {
      return &facts_.nodes;
    }
    if (unit.names_ranks()) {
      const bool is_share = at(place + 1).is({"per", "a", "each"}) || at(place + 1).gap == "/";
      if (!is_share) {
        return &facts_.ranks;
      }
      return at(place + 1).is({"node", "each"}) || at(place + 2).is({"node"})
                 ? &facts_.ranks_per_node
                 : nullptr;
    }
    return unit.is({"ppn"}) ? &facts_.ranks_per_node : nullptr;
  }

  bool is_name_;
  bool under_mpirun_ = false;
  bool is_launch_ = false;
  std::vector<Token> tokens_;
  JobFacts facts_;
};

// A line that ends "nodes HOST HOST". Hosts' names have digits, and other words seldom do.
std::optional<int> nodes_of_named_pair(const std::string& line) {
  Words words =
      absl::StrSplit(absl::AsciiStrToLower(line), absl::ByAnyChar(" \t,:"), absl::SkipEmpty());
  std::erase(words, "and");
  const auto is_host = [](const std::string& word) {
    return absl::ascii_isalpha(word.front()) && std::ranges::any_of(word, absl::ascii_isdigit) &&
           !absl::StrContains(word, '=');
  };
  if (words.size() < 3) {
    return std::nullopt;
  }
  const auto last = std::span(words).last<3>();
  if ((last[0] != "nodes" && last[0] != "hosts") || !is_host(last[1]) || !is_host(last[2])) {
    return std::nullopt;
  }
  return last[1] == last[2] ? 1 : 2;
}

}  // namespace

void JobFacts::update(const JobFacts& other) {
  for (const auto fact :
       {&JobFacts::nodes, &JobFacts::ranks, &JobFacts::ranks_per_node, &JobFacts::nodes_of_pair}) {
    this->*fact = other.*fact ? other.*fact : this->*fact;
  }
  is_round_robin = is_round_robin || other.is_round_robin;
  forces_algorithm = forces_algorithm || other.forces_algorithm;
}

JobFacts facts_in_line(const std::string& line) {
  JobFacts facts = FactFinder(line, false).find();
  facts.nodes_of_pair = nodes_of_named_pair(line);
  return facts;
}

JobFacts facts_in_name(const std::string& path) {
  return FactFinder(path.substr(path.rfind('/') + 1), true).find();
}

}  // namespace mupi::cli
