#include "libmupi/rma/shared_waits.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "libmupi/p2p/waiting.hpp"

namespace mupi::rma {
namespace {

// With less, ranks that compute would be interrupted more than they ran.
constexpr Duration least_lead = Duration::microseconds(50);
constexpr std::int64_t lead_growth = 16;
// For so long after a wait, the times of stores are kept.
constexpr Duration lively_span = least_lead * lead_growth;
// Polls that are closer together than this are a loop that waits.
constexpr Duration loop_gap = Duration::microseconds(2);
// A loop may also wait for memory that is not watched, so it gets to look now and then.
constexpr int most_polls_unseen = 16;

struct Sharer final : RankPart {
  struct View {
    SharedSegment* segment;
    std::uint64_t seen_stores = 0;
  };
  std::vector<View> views;
  Time wait_start;
  Time last_poll;
};

Sharer& running_sharer(Simulation& simulation) { return simulation.state().part<Sharer>(); }

}  // namespace

bool shares_memory(Simulation& simulation) {
  const RankState* state = simulation.find_state(simulation.rank());
  const Sharer* sharer = state != nullptr ? state->find<Sharer>() : nullptr;
  return sharer != nullptr && !sharer->views.empty();
}

void SharedWaits::add(const std::shared_ptr<std::byte>& memory, std::size_t window_bytes) {
  Use& use = segments_.try_emplace(memory.get(), SharedSegment(memory, window_bytes)).first->second;
  ++use.ranks;
  use.segment.note_wait(simulation_.now());  // Nothing is known yet of what it is for.
  running_sharer(simulation_).views.push_back({.segment = &use.segment});
}

// At a rank's end, its part may have gone before its windows do.
void SharedWaits::remove(const std::byte* memory) {
  Use& use = segments_.at(memory);
  if (shares_memory(simulation_)) {
    std::erase_if(running_sharer(simulation_).views,
                  [&](Sharer::View view) { return view.segment == &use.segment; });
  }
  if (--use.ranks == 0) {
    segments_.erase(memory);
  }
}

Duration SharedWaits::calm() const {
  Time last_wait;
  for (const Sharer::View& view : running_sharer(simulation_).views) {
    last_wait = std::max(last_wait, view.segment->notes().last_wait.load());
  }
  return simulation_.now() - last_wait;
}

Duration SharedWaits::lead() const { return std::max(least_lead, calm() / lead_growth); }

void SharedWaits::keep_pace() {
  if (!simulation_.config().measures_compute()) {
    simulation_.await_safe_time();
    return;
  }
  // While it is parked, another may begin to wait, which shortens the lead.
  for (Time passed; passed + lead() < simulation_.now();) {
    passed = simulation_.now() - lead();
    simulation_.await_passing(passed);
  }
}

void SharedWaits::give_way() {
  if (simulation_.config().measures_compute()) {
    keep_pace();
  } else {
    simulation_.give_way();
  }
}

void SharedWaits::note_stores(Time since) {
  if (calm() > lively_span) {
    return;
  }
  const bool has_worked = simulation_.now() - since > loop_gap;
  for (const Sharer::View& view : running_sharer(simulation_).views) {
    if (view.segment->has_changed() || (has_worked && !view.segment->is_wholly_watched())) {
      view.segment->note_store(simulation_.rank(), since, simulation_.now());
    }
  }
}

void SharedWaits::note_wait() {
  for (const Sharer::View& view : running_sharer(simulation_).views) {
    view.segment->note_wait(simulation_.now());
  }
}

// The end of the writer's stretch stands for the time of its store, if it alone has stored and did
// all that work during this wait. Otherwise the store that ends the wait may be an earlier one, and
// ranks that work side by side would be put in a row. Without measured time no writer is ahead.
bool SharedWaits::catch_up() {
  note_stores(simulation_.now());
  Sharer& sharer = running_sharer(simulation_);
  const bool trusts_notes = simulation_.config().measures_compute() && calm() <= lively_span;
  bool has_news = false;
  for (Sharer::View& view : sharer.views) {
    const SharedSegment::Notes& notes = view.segment->notes();
    const std::uint64_t seen = std::exchange(view.seen_stores, notes.stores);
    if (seen == view.seen_stores) {
      continue;
    }
    has_news = true;
    if (trusts_notes && seen >= notes.stores_before_writer &&
        notes.stretch_start.load() + loop_gap >= sharer.wait_start) {
      simulation_.advance_to(notes.stretch_end);
    }
  }
  return has_news;
}

bool SharedWaits::poll(absl::FunctionRef<void()> pause) {
  Sharer& sharer = running_sharer(simulation_);
  const bool is_looping = simulation_.now() - sharer.last_poll < loop_gap;
  if (is_looping) {
    note_wait();
  }
  note_stores(simulation_.now());
  if (!is_looping) {
    sharer.wait_start = simulation_.now();
    for (Sharer::View& view : sharer.views) {
      view.seen_stores = view.segment->notes().stores;
    }
  }
  pause();
  const bool has_news = catch_up();
  if (has_news) {
    simulation_.service<Waiting>().note_progress();
  }
  sharer.last_poll = simulation_.now();
  return has_news;
}

bool SharedWaits::poll() {
  return poll([&] { simulation_.service<Waiting>().poll([] { return Time::never(); }, true); });
}

void SharedWaits::await_store() {
  note_wait();
  const Sharer& sharer = running_sharer(simulation_);
  // The store may be another thread's, and then to any memory.
  const bool sees_all =
      !simulation_.has_active_threads() && std::ranges::all_of(sharer.views, [](Sharer::View view) {
        return view.segment->is_wholly_watched();
      });
  for (int polls = 1; !poll() && sees_all && polls < most_polls_unseen; ++polls) {
  }
}

}  // namespace mupi::rma
