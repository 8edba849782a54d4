// Reads times measured on a cluster: a table of operations, nodes, ranks, sizes and times, or what
// the IMB and OSU benchmarks print.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace mupi::cli {

// Ranks fill the nodes in blocks. operations.hpp says what each operation's time is.
struct MeasuredRow {
  std::string operation;
  int nodes;
  int ranks;
  std::size_t bytes;
  double seconds;
  std::string algorithm;  // Empty for the library's own choice.
};

struct MeasuredRows {
  std::vector<MeasuredRow> rows;
  std::vector<std::string> warnings;
};

// Nothing if the file is a plain ping-pong table with no word of nodes or other operations, which
// timing_table.hpp reads. The rows are as merge_repeats leaves them, and there is at least one.
std::optional<MeasuredRows> read_rows(const std::string& path);

// The two steps of read_rows, for a caller that needs the text again: a pipe gives it only once.
std::string read_measurements(const std::string& path);
std::optional<MeasuredRows> parse_rows(const std::string& text, const std::string& file_name);
// Takes a plain ping-pong too, as between two nodes, and warns of that.
MeasuredRows rows_of_any_table(const std::string& text, const std::string& file_name);

// Sorts by operation, algorithm, nodes, ranks and size, and keeps the median of rows alike in all.
void merge_repeats(std::vector<MeasuredRow>& rows);
// Whether two rows differ only in size and time.
bool same_series(const MeasuredRow& left, const MeasuredRow& right);

}  // namespace mupi::cli
