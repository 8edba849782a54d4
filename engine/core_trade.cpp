#include "engine/core_trade.hpp"

#include <algorithm>
#include <utility>

#include "engine/host_clock.hpp"

namespace mupi::engine {
namespace {

// A trade takes about 60 µs, and leaves both workers with cold inner caches.
constexpr std::uint64_t least_rest = rough_ticks(10'000);
// After a slow attempt, as on a crowded host, the pause is this many times its duration.
constexpr std::uint64_t rest_per_attempt = 64;
constexpr std::uint64_t longest_rest = rough_ticks(1'000'000);
// How long a worker waits for its answer to be accepted. A sleeping worker wakes within that.
constexpr std::uint64_t patience = rough_ticks(200);

}  // namespace

CoreTrader::CoreTrader(CoreMarket& market, WorkerId self)
    : market_(market),
      self_(static_cast<std::uint8_t>(self)),
      now_(host_ticks()),
      due_(now_ + least_rest) {}

void CoreTrader::note_time() {
  const std::uint64_t before = std::exchange(now_, host_ticks());
  short_steps_ = now_ - before < patience ? short_steps_ + (now_ - before) : 0;
}

// Such a worker will see an answer in time. Any other offers its core only while it waits.
bool CoreTrader::takes_short_steps() const { return short_steps_ > 5 * patience; }

std::optional<CoreTrader::Answer> CoreTrader::look() {
  note_time();
  if (offered_at_ != nullptr) {
    follow_offer();
  } else if (Stall* stall = now_ >= due_ ? find_stall() : nullptr) {
    if (stall->note.load().step == Step::offered) {
      return answer(*stall);
    }
    if (takes_short_steps()) {
      offer(*stall);
    }
  }
  return std::nullopt;
}

CoreTrader::Stall* CoreTrader::find_stall() {
  const std::optional<Place> place = current_place();
  if (!place) {
    rest();
    return nullptr;
  }
  core_ = static_cast<std::uint16_t>(place->core);
  return &market_.stalls[place->neighbourhood];
}

void CoreTrader::offer(Stall& stall) {
  Note found = stall.note.load();
  if (found.step == Step::none &&
      stall.note.compare_exchange_strong(found, note(Step::offered, self_))) {
    offered_at_ = &stall;
  }
}

std::optional<CoreTrader::Answer> CoreTrader::answer(Stall& stall) {
  const AllowedCores allowed;
  Note found = stall.note.load();
  if (found.step != Step::offered) {
    return std::nullopt;
  }
  if (!allowed.contains(found.core)) {
    rest();
  } else if (stall.note.compare_exchange_strong(found, note(Step::answered, found.offerer))) {
    return Answer{.stall = &stall, .offerer = found.offerer};
  }
  return std::nullopt;
}

void CoreTrader::follow_offer() {
  Stall& stall = *offered_at_;
  Note found = stall.note.load();
  if (found.step == Step::offered && found.offerer == self_) {
    // An old offer is made anew, in case the kernel has moved this worker to another neighbourhood.
    if (takes_short_steps() && now_ < due_ + longest_rest) {
      return;
    }
    if (stall.note.compare_exchange_strong(found, {})) {
      offered_at_ = nullptr;
      due_ = now_;
      return;
    }
  }
  // The offer was answered, but the answer may have timed out since.
  if (found.step == Step::answered && found.offerer == self_ && find_stall() == &stall) {
    const AllowedCores allowed;
    if (allowed.contains(found.core) &&
        stall.note.compare_exchange_strong(found, note(Step::accepted, self_))) {
      allowed.move_to(found.core);
      ++trades_;
    }
  }
  offered_at_ = nullptr;
  rest();
}

void CoreTrader::conclude(Stall& stall) {
  const AllowedCores allowed;
  while (stall.note.load().step == Step::answered && host_ticks() - now_ < patience) {
    pause_core();
  }
  const Note last = stall.note.exchange({});
  if (last.step == Step::accepted && allowed.contains(last.core)) {
    allowed.move_to(last.core);
    ++trades_;
  }
  rest();
}

void CoreTrader::rest() {
  const std::uint64_t before = std::exchange(now_, host_ticks());
  due_ = now_ + std::max(least_rest, std::min((now_ - before) * rest_per_attempt, longest_rest));
}

void CoreTrader::begin_wait() {
  note_time();
  if (Stall* stall = offered_at_ == nullptr && now_ >= due_ ? find_stall() : nullptr) {
    offer(*stall);
  }
}

void CoreTrader::end_wait() {
  const std::uint64_t before = std::exchange(now_, host_ticks());
  due_ += now_ - before;
}

bool CoreTrader::is_answered() const {
  if (offered_at_ == nullptr) {
    return false;
  }
  const Note found = offered_at_->note.load();
  return found.step == Step::answered && found.offerer == self_;
}

}  // namespace mupi::engine
