#include "cli/validate/row_errors.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "cli/calibrate/operations.hpp"
#include "cli/support/statistics.hpp"
#include "cli/sweep/results.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi::cli {
namespace {

using Method = PredictedRow::Method;

struct ErrorSamples {
  std::vector<double> errors;
  std::vector<double> thumb_errors;
  std::vector<double> errors_beside_thumb;  // Of the rows that the rule of thumb applies to.

  void add(const PredictedRow& row) {
    if (row.method == Method::left_out) {
      return;
    }
    errors.push_back(row.error_of(row.seconds));
    if (row.thumb_seconds) {
      thumb_errors.push_back(row.error_of(*row.thumb_seconds));
      errors_beside_thumb.push_back(errors.back());
    }
  }
};

std::string median_size(std::vector<double> errors) {
  for (double& error : errors) {
    error = std::abs(error);
  }
  return errors.empty() ? "" : fmt::format("{:.1f}%", 100 * quantile(errors, 0.5));
}

// `group_of` gives a row's place in the table, and that place's label.
ErrorTable table_by(const std::string& heading, std::span<const PredictedRow> rows,
                    const auto& group_of) {
  std::map<decltype(group_of(rows.front().measured)), ErrorSamples> groups;
  bool has_thumb = false;
  for (const PredictedRow& row : rows) {
    if (row.method != Method::left_out) {
      groups[group_of(row.measured)].add(row);
      has_thumb = has_thumb || row.thumb_seconds;
    }
  }
  ErrorTable table{.headings = {heading, "rows", "median error", "bias"}, .rows = {}};
  if (has_thumb) {
    table.headings.emplace_back("rule of thumb");
  }
  for (const auto& [group, samples] : groups) {
    Words& cells = table.rows.emplace_back(
        Words{group.second, with_commas(samples.errors.size()), median_size(samples.errors),
              fmt::format("{:+.1f}%", 100 * quantile(samples.errors, 0.5)),
              median_size(samples.thumb_errors)});
    cells.resize(table.headings.size());
  }
  return table;
}

auto operation_group(const MeasuredRow& row) {
  return std::pair(std::ranges::find(operation_names(), row.operation) - operation_names().begin(),
                   operation_label(row));
}

auto size_group(const MeasuredRow& row) {
  std::size_t top = 64;
  while (top < row.bytes) {
    top *= 16;
  }
  return std::pair(top, "up to " + readable_bytes(top));
}

auto ranks_group(const MeasuredRow& row) {
  return std::pair(std::pair(row.nodes, row.ranks),
                   fmt::format("{} on {}", with_commas(row.ranks), counted(row.nodes, "node")));
}

std::string aligned_text(const ErrorTable& table) {
  std::vector<Words> lines{table.headings};
  lines.insert(lines.end(), table.rows.begin(), table.rows.end());
  std::size_t width = 0;
  for (const Words& cells : lines) {
    width = std::max(width, cells[0].size());
  }
  std::string text;
  for (const Words& cells : lines) {
    text += fmt::format("{:{}}", cells[0], width);
    for (std::size_t index = 1; index < cells.size() && !cells[index].empty(); ++index) {
      text += fmt::format("  {:>{}}", cells[index],
                          std::max<std::size_t>(7, table.headings[index].size()));
    }
    text += '\n';
  }
  return text;
}

}  // namespace

std::string operation_label(const MeasuredRow& row) {
  return row.algorithm.empty() ? row.operation
                               : fmt::format("{} ({})", row.operation, printable(row.algorithm));
}

std::string method_name(Method method) {
  if (method == Method::left_out) {
    return "left out";
  }
  return method == Method::run ? "run" : "estimate";
}

std::vector<ErrorTable> error_tables(std::span<const PredictedRow> rows) {
  return {table_by("operation", rows, operation_group), table_by("size", rows, size_group),
          table_by("ranks", rows, ranks_group)};
}

Words error_findings(std::span<const PredictedRow> rows) {
  ErrorSamples all;
  std::map<std::pair<Method, std::string>, std::size_t> remarks;
  for (const PredictedRow& row : rows) {
    all.add(row);
    if (!row.remark.empty()) {
      ++remarks[{row.method, row.remark}];
    }
  }
  Words findings{all.errors.empty()
                     ? "No row could be predicted."
                     : fmt::format("The median error over {} is {}.",
                                   counted(all.errors.size(), "row"), median_size(all.errors))};
  if (!all.thumb_errors.empty()) {
    findings.push_back(
        fmt::format("On the {} that the rule of thumb covers, it is {}, and the rule's is {}.",
                    counted(all.thumb_errors.size(), "row"), median_size(all.errors_beside_thumb),
                    median_size(all.thumb_errors)));
  }
  const auto count = [&](Method method) {
    return with_commas(std::ranges::count(rows, method, &PredictedRow::method));
  };
  findings.push_back(fmt::format(
      "Rows run under mupirun: {}. Too large for that, and estimated: {}. Left out: {}.",
      count(Method::run), count(Method::estimate), count(Method::left_out)));
  for (const auto& [kind, number] : remarks) {
    findings.push_back(fmt::format("{} {}: {}.", kind.first == Method::left_out ? "Left out" : "In",
                                   counted(number, "row"), printable(kind.second)));
  }
  return findings;
}

std::string errors_text(std::span<const PredictedRow> rows) {
  std::string text;
  for (const ErrorTable& table : error_tables(rows)) {
    text += table.rows.empty() ? "" : aligned_text(table) + '\n';
  }
  for (const std::string& finding : error_findings(rows)) {
    text += finding + '\n';
  }
  return text;
}

std::string errors_csv(std::span<const PredictedRow> rows) {
  std::string text =
      "operation,nodes,ranks,bytes,algorithm,measured_seconds,predicted_seconds,error,"
      "rule_of_thumb_seconds,rule_of_thumb_error,method,remark\n";
  for (const PredictedRow& row : rows) {
    const MeasuredRow& measured = row.measured;
    const auto with_error = [&](double seconds) {
      return fmt::format("{:.7g},{:.6f}", seconds, row.error_of(seconds));
    };
    text +=
        fmt::format("{},{},{},{},{},{:.7g},{},{},{},{}\n", measured.operation, measured.nodes,
                    measured.ranks, measured.bytes, csv_field(measured.algorithm), measured.seconds,
                    row.method == Method::left_out ? "," : with_error(row.seconds),
                    row.thumb_seconds ? with_error(*row.thumb_seconds) : ",",
                    method_name(row.method), csv_field(row.remark));
  }
  return text;
}

}  // namespace mupi::cli
