#include "cli/grow/alignment.hpp"

#include <algorithm>

namespace mupi::cli {
namespace {

// Where the two part, the shorter has left a loop. The longer must then go round it a whole number
// of times more, and leave it by the same step.
std::optional<Loop> loop_at(std::span<const int> longer, std::size_t place, int way_out) {
  for (std::size_t period = 1; period <= std::min(place, longer.size() - place); ++period) {
    std::size_t end = place;
    while (end < longer.size() && longer[end] == longer[end - period]) {
      ++end;
    }
    if (end != place && end < longer.size() && (end - place) % period == 0 &&
        longer[end] == way_out) {
      return Loop{end, period};
    }
  }
  return std::nullopt;
}

}  // namespace

Alignment align(std::span<const int> shorter, std::span<const int> longer) {
  Alignment alignment;
  std::vector<std::size_t>& places = alignment.places;
  for (std::size_t place = 0; place < shorter.size(); ++place) {
    if (places.size() == longer.size()) {
      return alignment;
    }
    if (shorter[place] != longer[places.size()]) {
      const std::optional<Loop> loop = loop_at(longer, places.size(), shorter[place]);
      if (!loop) {
        return alignment;
      }
      // Each further round has the inner loops of the one before.
      std::vector<Alignment::Surplus>& surpluses = alignment.surpluses;
      for (std::size_t inner = 0; inner < surpluses.size(); ++inner) {
        Alignment::Surplus again = surpluses[inner];
        again.loop.end += loop->period;
        if (again.loop.end >= places.size() && again.loop.end < loop->end) {
          surpluses.push_back(again);
        }
      }
      surpluses.push_back({*loop, (loop->end - places.size()) / loop->period});
      while (places.size() < loop->end) {
        places.push_back(places[places.size() - loop->period]);
      }
    }
    places.push_back(place);
  }
  alignment.is_whole = places.size() == longer.size();
  return alignment;
}

std::size_t rounds_of(Loop loop, std::span<const int> sequence) {
  std::size_t start = loop.end - loop.period;
  while (start > 0 && sequence[start - 1] == sequence[start - 1 + loop.period]) {
    --start;
  }
  return (loop.end - start) / loop.period;
}

}  // namespace mupi::cli
