// Shows predicted against measured rows: as tables of median errors, as a page, and as CSV.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "cli/support/text.hpp"
#include "cli/validate/predicted_rows.hpp"

namespace mupi::cli {

struct ErrorTable {
  Words headings;
  std::vector<Words> rows;
};

// By operation, by size and by ranks. Rows that are left out do not count.
std::vector<ErrorTable> error_tables(std::span<const PredictedRow> rows);
// Sentences: the median error, and how the rows were predicted.
Words error_findings(std::span<const PredictedRow> rows);
// "bcast", or "bcast (linear)" with a forced algorithm.
std::string operation_label(const MeasuredRow& row);
// "run", "estimate" or "left out"
std::string method_name(PredictedRow::Method method);

std::string errors_text(std::span<const PredictedRow> rows);
std::string errors_csv(std::span<const PredictedRow> rows);
std::string errors_page(std::span<const PredictedRow> rows, const std::string& subject);

}  // namespace mupi::cli
