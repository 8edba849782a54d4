#include "libmupi/compute/burst_history.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "libmupi/support/mix.hpp"

namespace mupi {
namespace {

constexpr std::uint16_t origin_mask = 0x7fff;
// So that a long loop of polls is not searched over and over.
constexpr std::size_t longest_search = 1024;
constexpr double least_withheld_picoseconds = 100e9;

bool has_same_ends(LoggedBurst one, LoggedBurst other) {
  return one.kind == other.kind && one.call == other.call && one.origin == other.origin;
}

// Bursts of some nanoseconds often differ by a factor of two, and that means nothing.
bool is_much_longer(LoggedBurst one, LoggedBurst other) {
  return one.picoseconds() > (2 * other.picoseconds()) + 250e3;
}

}  // namespace

BurstHistory::BurstHistory(int ranks, int number, BurstLog earlier, std::size_t most_bytes)
    : number_(number), earlier_(std::move(earlier)), recorded_(ranks, most_bytes), tracks_(ranks) {}

LeastTime BurstHistory::least(int rank, const char* call, double picoseconds,
                              std::uintptr_t return_address) {
  Track& track = tracks_[rank];
  if (!track.started) [[unlikely]] {
    track.started = true;
    track.end = recorded_.first(rank);
    track.cursor = track.gap = earlier_.first(rank);
  }
  if (call == nullptr) [[unlikely]] {
    return charge_piece(track, picoseconds);
  }
  const CallMark mark = marker_.mark(call, return_address);
  const bool is_loose = mark.kind == CallKind::loose;
  const double measured = picoseconds + std::exchange(track.pieces_measured, 0);
  LoggedBurst burst{};
  burst.kind = mark.kind;
  burst.runs = 1;
  // A loop may be left from its first poll or from a later one, and the same work follows.
  burst.origin =
      ((is_loose ? track.origin_site : track.origin_name) + (2 * track.messages)) & origin_mask;
  burst.call = static_cast<std::uint16_t>(mark.site +
                                          (mark.kind == CallKind::ordinary ? track.messages : 0));
  burst.time = LoggedBurst::time_of(measured);
  track.origin_site = mark.site;
  track.origin_name = mark.name;

  double whole = measured;
  if (const auto match = is_loose ? match_loose(track, burst) : match_firm(track, burst)) {
    whole = std::min(measured, match->picoseconds());
    burst.runs = match->runs + 1;
    burst.time = LoggedBurst::time_of(whole);
  }
  track.end = recorded_.append(track.end, burst);

  const double charged_before = std::exchange(track.pieces_charged, 0);
  whole = std::max(whole, charged_before);
  const int runs = burst.runs;
  ++totals_.bursts;
  totals_.measured_picoseconds += measured;
  totals_.charged_picoseconds += whole;
  if (runs < number_) {
    ++totals_.unmatched_bursts;
    totals_.unmatched_picoseconds += whole;
  }
  return {.picoseconds = whole - charged_before, .runs = runs};
}

void BurstHistory::note_message(int rank, int source, int tag, std::size_t bytes) {
  const auto hash = static_cast<std::uint16_t>(mix(mix(source, tag), bytes));
  Track& track = tracks_[rank];
  track.origin_site += hash;
  track.origin_name += hash;
  track.messages += hash;
}

// A charge cannot be taken back, so what exceeds the expected burst is withheld. But only so much:
// a rank that spins needs its clock to move, for others to get their turn or a time limit to end
// it.
LeastTime BurstHistory::charge_piece(Track& track, double picoseconds) {
  track.pieces_measured += static_cast<float>(picoseconds);
  const double measured = track.pieces_measured;
  const LoggedBurst expected = earlier_.at(track.is_aligned() ? track.cursor : 0);
  double due = measured;
  if (expected.kind != CallKind::none) {
    const double most_withheld = std::max(expected.picoseconds(), least_withheld_picoseconds);
    due = std::min(measured, std::max(expected.picoseconds(), measured - most_withheld));
  }
  const double charged_before = std::exchange(track.pieces_charged, static_cast<float>(due));
  return {.picoseconds = std::max(due - charged_before, 0.0),
          .runs = static_cast<int>(expected.runs) + 1};
}

// The first burst of its kind in a gap is matched with the earlier run's first. Those that follow
// are matched for as long as both runs go the same way.
std::optional<LoggedBurst> BurstHistory::match_loose(Track& track, LoggedBurst burst) const {
  if (!track.is_aligned()) {
    return std::nullopt;
  }
  const std::uint32_t bit = 1U << ((burst.call + (3U * burst.origin)) % 32);
  const bool is_first = (std::exchange(track.seen, track.seen | bit) & bit) == 0;
  Place place = is_first ? track.gap : track.cursor;
  while (is_first && earlier_.at(place).kind == CallKind::loose &&
         !has_same_ends(earlier_.at(place), burst)) {
    place = earlier_.next(place);
  }
  const LoggedBurst match = earlier_.at(place);
  track.in_step = (is_first || track.in_step) && has_same_ends(match, burst);
  if (!track.in_step) {
    return std::nullopt;
  }
  track.cursor = earlier_.next(place);
  // One helper function may make the calls of a spin and those around real work. If the spin has
  // ended sooner in this run, the work must not get the time of one of its turns.
  if (is_much_longer(burst, match) &&
      has_longer_twin(track.gap, match,
                      is_first ? std::numeric_limits<std::size_t>::max() : longest_search)) {
    return std::nullopt;
  }
  return match;
}

// Says yes, too, if the gap is too long to tell.
bool BurstHistory::has_longer_twin(Place gap, LoggedBurst burst, std::size_t most_steps) const {
  for (Place place = gap; earlier_.at(place).kind == CallKind::loose;
       place = earlier_.next(place)) {
    const LoggedBurst other = earlier_.at(place);
    if (most_steps-- == 0 || (has_same_ends(other, burst) && is_much_longer(other, burst))) {
      return true;
    }
  }
  return false;
}

// For a burst that ends in an ordinary call or a collective.
std::optional<LoggedBurst> BurstHistory::match_firm(Track& track, LoggedBurst burst) const {
  bool is_aligned = track.is_aligned();
  LoggedBurst match = earlier_.at(track.cursor);
  while (match.kind != CallKind::none && match.kind < burst.kind) {
    is_aligned = is_aligned && match.kind == CallKind::loose;
    track.cursor = earlier_.next(track.cursor);
    match = earlier_.at(track.cursor);
  }
  if (match.kind == burst.kind) {
    track.cursor = earlier_.next(track.cursor);
    track.surplus += burst.call - match.call;
  } else {
    track.surplus = 1;  // The earlier run is at its collective, or at its end, and waits there.
  }
  if (burst.kind == CallKind::collective) {
    track.surplus = 0;
    track.lost = track.lost || match.kind != burst.kind || match.call != burst.call;
  }
  track.gap = track.cursor;
  track.seen = 0;
  track.messages = 0;
  return is_aligned && has_same_ends(match, burst) ? std::optional(match) : std::nullopt;
}

}  // namespace mupi
