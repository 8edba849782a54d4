#include "libmupi/machine/node.hpp"

#include <fmt/core.h>

#include <charconv>
#include <stdexcept>

namespace mupi {
namespace {

void skip_spaces(std::string_view& text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t\r\n"), text.size()));
}

// These take what they find from the front of the text.
bool take_mark(std::string_view& text, char mark) {
  skip_spaces(text);
  const bool found = text.starts_with(mark);
  text.remove_prefix(found ? 1 : 0);
  return found;
}

bool take_number(std::string_view& text, auto& number) {
  skip_spaces(text);
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  text = {end, text.end()};
  return error == std::errc();
}

}  // namespace

NodeSpeeds::NodeSpeeds(std::string_view text) {
  for (skip_spaces(text); !text.empty(); skip_spaces(text)) {
    Span span{};
    bool is_read = (spans_.empty() || take_mark(text, ',')) && take_number(text, span.first);
    span.last = span.first;
    is_read = is_read && (!take_mark(text, '-') || take_number(text, span.last)) &&
              take_mark(text, ':') && take_number(text, span.factor);
    if (!is_read || span.first < 0 || span.last < span.first) {
      throw std::invalid_argument(
          fmt::format("entry {} is not like 3:0.5 or 16-31:0.8", spans_.size() + 1));
    }
    if (const bool is_in_range = span.factor >= 1e-3 && span.factor <= 1e3; !is_in_range) {
      throw std::invalid_argument(
          fmt::format("the factor of node {} is not from 0.001 to 1000", span.first));
    }
    spans_.push_back(span);
  }
  std::ranges::sort(spans_, {}, &Span::first);
  const auto overlap = std::ranges::adjacent_find(
      spans_, [](const Span& one, const Span& next) { return next.first <= one.last; });
  if (overlap != spans_.end()) {
    throw std::invalid_argument(fmt::format("node {} has two speeds", overlap[1].first));
  }
}

double NodeSpeeds::of(int node) const {
  const auto span = std::ranges::lower_bound(spans_, node, {}, &Span::last);
  return span != spans_.end() && span->first <= node ? span->factor : 1;
}

}  // namespace mupi
