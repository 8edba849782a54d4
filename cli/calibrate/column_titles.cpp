#include "cli/calibrate/column_titles.hpp"

#include <absl/strings/ascii.h>

#include <algorithm>

#include "cli/support/units.hpp"

namespace mupi::cli {
namespace {

bool is_among(const std::string& word, const Words& words) {
  return std::ranges::find(words, word) != words.end();
}

// "t_avg[usec]" gives t, avg and usec, and "MessageSizeKiB" gives message, size and kib.
Words words_of_title(const std::string& title) {
  static const Words stems{"message", "msg", "size", "time", "latency", "avg", "mean", "round"};
  Words words(1);
  for (const char letter : absl::AsciiStrToLower(title)) {
    const bool in_word = absl::ascii_isalnum(letter) || (letter & 0x80) != 0;
    if (!words.back().empty() && (!in_word || is_among(words.back(), stems))) {
      words.emplace_back();
    }
    if (in_word) {
      words.back() += letter;
    }
  }
  std::erase(words, "");
  return words;
}

bool has_any_word(const Words& words, const Words& wanted) {
  return std::ranges::find_first_of(words, wanted) != words.end();
}

// Every word must be known, so that "size (doubles)" is never taken for bytes.
int score_size_title(const Words& words, Column& column) {
  static const Words names{"size", "length", "len", "nbytes"};
  static const Words fillers{"message", "msg", "buffer", "payload", "data", "in", "of", "n", "num"};
  if (words == Words{"transmit", "size"}) {  // With a derived datatype, OSU's "Size" is its extent.
    return 2;
  }
  for (const std::string& word : words) {
    if (const auto unit = bytes_in_unit(word)) {
      column.unit = unit;
    } else if (!is_among(word, names) && !is_among(word, fillers)) {
      return 0;
    }
  }
  return column.unit || has_any_word(words, names) ? 1 : 0;
}

int score_time_title(const Words& words, Column& column) {
  if (has_any_word(words, {"bandwidth", "bw", "rate", "per", "total", "stamp", "date"})) {
    return 0;
  }
  for (const std::string& word : words) {
    if (bytes_in_unit(word) || word.ends_with("bit") || word.ends_with("bits")) {
      return 0;
    }
    if (const auto unit = seconds_in_unit(word); unit && *unit <= 1) {
      column.unit = unit;
    }
  }
  column.is_round_trip =
      has_any_word(words, {"rtt", "round"}) && !has_any_word(words, {"half", "2"});
  const bool is_named = has_any_word(words, {"time", "latency", "lat", "t", "duration", "rtt"});
  if (!is_named && !column.unit) {
    return 0;
  }
  if (has_any_word(words, {"max", "tail", "std", "stddev", "stdev", "error", "quartile"})) {
    return 1;
  }
  if (has_any_word(words, {"min"}) || column.is_round_trip) {
    return 2;
  }
  return has_any_word(words, {"avg", "average", "mean", "median"}) ? 4 : 3;
}

std::optional<Column> best_column(const Words& titles, int (*score)(const Words&, Column&)) {
  std::optional<Column> best;
  int best_score = 0;
  for (std::size_t index = 0; index < titles.size(); ++index) {
    Column column;
    column.index = index;
    column.title = titles[index];
    const int own_score = score(words_of_title(column.title), column);
    if (own_score > best_score) {
      best = column;
      best_score = own_score;
    } else if (best && own_score == best_score) {
      best->rival = column.title;
    }
  }
  return best;
}

}  // namespace

std::optional<Column> find_size_column(const Words& titles) {
  return best_column(titles, score_size_title);
}

std::optional<Column> find_time_column(const Words& titles) {
  return best_column(titles, score_time_title);
}

}  // namespace mupi::cli
