#include "cli/machine/placement_file.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>
#include <absl/strings/strip.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <optional>

#include "cli/support/failure.hpp"
#include "cli/support/text_file.hpp"
#include "cli/support/units.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi::cli {
namespace {

constexpr std::size_t most_placement_file_bytes = std::size_t{128} << 20;
constexpr std::size_t most_placed_ranks = std::size_t{1} << 24;
constexpr std::size_t most_lines_above_header = 100;
constexpr int unplaced = -1;

struct PlacementColumns {
  std::size_t count = 0;
  std::size_t node = 0;
  std::optional<std::size_t> rank;  // Without one, the rows are in the order of the ranks.
};

// A spreadsheet's error, such as #N/A or #DIV/0!, must not pass for a remark and drop its row.
absl::string_view without_remark(absl::string_view line) {
  const std::size_t mark = line.find('#');
  const absl::string_view remark = line.substr(std::min(mark, line.size()));
  const auto starts_remark = [&](const char* error) { return absl::StartsWith(remark, error); };
  constexpr std::array errors{"#N/A", "#DIV/0!", "#REF!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!"};
  return std::ranges::any_of(errors, starts_remark) ? line : line.substr(0, mark);
}

// Also as programs write whole numbers that they hold as reals: "7.0" or "7.000000e+00". But in
// "7.000" the point may separate thousands.
std::int64_t parse_index(const std::string& text, std::int64_t most) {
  double number = -1;
  const bool may_be_thousands = text.size() > 4 && text[text.size() - 4] == '.';
  if (!may_be_thousands && absl::SimpleAtod(text, &number) && number >= 0 &&
      number <= static_cast<double>(most) && number == std::floor(number)) {
    return static_cast<std::int64_t>(number);
  }
  return parse_count(text, 0, most);
}

// A row with separators keeps its empty cells, so that the others stay in their columns.
Words placement_cells(absl::string_view line) {
  const std::string plain = absl::AsciiStrToLower(absl::StrReplaceAll(
      without_remark(line), {{"```csv", ""}, {"```", ""}, {"\u00a0", " "}, {"\"", ""}}));
  Words cells;
  if (plain.find_first_of(",;|") != std::string::npos) {
    cells = absl::StrSplit(plain, absl::ByAnyChar(",;|"));
  } else {
    cells = absl::StrSplit(plain, absl::ByAnyChar(" \t"), absl::SkipEmpty());
  }
  for (std::string& cell : cells) {
    absl::StripAsciiWhitespace(&cell);
  }
  while (!cells.empty() && cells.back().empty()) {
    cells.pop_back();
  }
  return cells;
}

std::optional<PlacementColumns> columns_in_header(const Words& cells) {
  const auto column = [&](const char* name) {
    return static_cast<std::size_t>(std::ranges::find(cells, name) - cells.begin());
  };
  PlacementColumns columns{.count = cells.size(), .node = column("node"), .rank = column("rank")};
  if (columns.node == cells.size() || (columns.rank == cells.size() && cells.size() != 1)) {
    return std::nullopt;
  }
  if (cells.size() == 1) {
    columns.rank.reset();
  }
  return columns;
}

PlacementColumns columns_without_header(const Words& cells) {
  if (cells.size() > 2) {
    refuse(
        "a row is a node, or a rank and its node; other columns need a header with rank and node");
  }
  return {.count = cells.size(),
          .node = cells.size() - 1,
          .rank = cells.size() == 2 ? std::optional<std::size_t>(0) : std::nullopt};
}

void place_row(const Words& cells, const PlacementColumns& columns, std::vector<int>& nodes) {
  if (cells.size() > columns.count ||
      cells.size() <= std::max(columns.node, columns.rank.value_or(0))) {
    refuse("this row has {}, and the table {}", counted(cells.size(), "column"), columns.count);
  }
  const auto rank = static_cast<std::size_t>(at_place("rank", [&] {
    return parse_index(columns.rank ? cells[*columns.rank] : std::to_string(nodes.size()),
                       most_placed_ranks - 1);
  }));
  nodes.resize(std::max(nodes.size(), rank + 1), unplaced);
  if (nodes[rank] != unplaced) {
    refuse("rank {} is already on node {}", rank, nodes[rank]);
  }
  // MPI_Get_processor_name gives "node12".
  const std::string node(absl::StripPrefix(cells[columns.node], "node"));
  nodes[rank] = static_cast<int>(
      at_place("node", [&] { return parse_index(node, most_topology_nodes - 1); }));
}

// The number of the header's line, or zero. What stands above it is a title.
std::size_t find_header_line(const std::string& text) {
  std::size_t number = 0;
  for (const absl::string_view line : absl::StrSplit(text, '\n')) {
    const Words cells = placement_cells(line);
    if (++number > most_lines_above_header ||
        (!cells.empty() && std::ranges::all_of(cells, [](const std::string& cell) {
          return std::ranges::all_of(cell, absl::ascii_isdigit);
        }))) {
      break;
    }
    if (columns_in_header(cells)) {
      return number;
    }
  }
  return 0;
}

}  // namespace

std::vector<int> parse_placement_file(const std::string& text, const std::string& file_name) {
  const std::size_t header_line = find_header_line(text);
  std::optional<PlacementColumns> columns;
  std::vector<int> nodes;
  std::size_t number = 0;
  try {
    for (const absl::string_view line : absl::StrSplit(text, '\n')) {
      const Words cells = placement_cells(line);
      if (++number == header_line) {
        columns = columns_in_header(cells);
      } else if (number > header_line && !cells.empty()) {
        columns = columns ? *columns : columns_without_header(cells);
        place_row(cells, *columns, nodes);
      }
    }
  } catch (const Failure& failure) {
    refuse("{}:{}: {}", file_name, number, failure.what());
  }
  if (nodes.empty()) {
    refuse("{} places no rank", file_name);
  }
  if (const auto gap = std::ranges::find(nodes, unplaced); gap != nodes.end()) {
    refuse("{} has no row for rank {}; ranks count from 0", file_name, gap - nodes.begin());
  }
  return nodes;
}

void read_value(const Entry& entry, unit::Placement, Machine& machine) {
  entry.parsed([&](const std::string& text) {
    const Words sides = absl::StrSplit(text, absl::MaxSplits(':', 1));
    const bool has_prefix = sides.size() == 2 && absl::EqualsIgnoreCase(sides.front(), "file");
    const std::filesystem::path path =
        std::filesystem::path(entry.file).parent_path() / (has_prefix ? sides.back() : text);
    const Words rules(placement_names.begin(), placement_names.end() - 1);
    const std::string word =
        absl::StrReplaceAll(absl::AsciiStrToLower(sides.front()), {{"_", "-"}});
    const auto rule = std::ranges::find(rules, word);
    std::error_code ignored;
    machine.placed_nodes.clear();
    if (rule != rules.end() && (sides.size() == 1 || word == "random")) {
      machine.placement = static_cast<Placement>(rule - rules.begin());
      machine.placement_seed =
          sides.size() == 2 ? parse_count(sides.back(), unit::seed.least, unit::seed.most) : 0;
    } else if (has_prefix || text.find_first_of("/.") != std::string::npos ||
               std::filesystem::is_regular_file(path, ignored)) {
      machine.placement = Placement::file;
      machine.placement_file = path;
      machine.placed_nodes =
          parse_placement_file(read_text_file(path, most_placement_file_bytes), path);
    } else {
      refuse("{} is not block, round-robin, random, random:SEED or a file", in_quotes(text));
    }
  });
}

void fit_placement(Machine& machine) {
  if (machine.placement != Placement::file) {
    return;
  }
  if (std::ssize(machine.placed_nodes) < machine.ranks) {
    refuse("the placement file has {}, and the job {}; -np {} would fit",
           counted(machine.placed_nodes.size(), "rank"), with_commas(machine.ranks),
           machine.placed_nodes.size());
  }
  machine.placed_nodes.resize(machine.ranks);
  std::vector<int> sorted = machine.placed_nodes;
  std::ranges::sort(sorted);
  std::span<const int> fullest;
  for (auto first = sorted.begin(); first != sorted.end();) {
    const std::span<const int> same(first, std::upper_bound(first, sorted.end(), *first));
    fullest = same.size() > fullest.size() ? same : fullest;
    first += std::ssize(same);
  }
  if (std::ssize(fullest) > machine.ranks_per_node) {
    refuse(
        "the placement file puts {0} ranks on node {1}, which holds {2}; --ranks-per-node {0} "
        "would fit",
        fullest.size(), fullest.front(), machine.ranks_per_node);
  }
}

}  // namespace mupi::cli
