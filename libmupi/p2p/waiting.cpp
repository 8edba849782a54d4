#include "libmupi/p2p/waiting.hpp"

#include <algorithm>
#include <utility>

#include "engine/prefetch.hpp"
#include "libmupi/p2p/receive.hpp"

namespace mupi {
namespace {

// A failed poll lasts 1/32 of the idle polling before it, within these bounds. It is cut short when
// what it asks for comes, so the step delays only what the loop does not poll for.
constexpr Duration shortest_poll = Duration::nanoseconds(100);
constexpr Duration longest_poll = Duration::microseconds(100);
constexpr std::int64_t poll_growth = 32;

// More time than this between two polls is work, and a loop that works is not slowed down.
constexpr Duration idle_gap = Duration::nanoseconds(500);

// After this many idle polls a rank sleeps until it is notified, so that a deadlock shows as one.
constexpr std::uint32_t most_idle_polls = 1U << 22;
constexpr std::uint32_t polls_undone_by_work = 64;

constexpr std::size_t most_prefetched = 64;

Time first_end(Waiting::Requests requests) {
  Time first = Time::never();
  for (const Request* request : requests) {
    first = request == nullptr ? first : std::min(first, request->end());
  }
  return first;
}

Time last_end(Waiting::Requests requests) {
  Time last;
  for (const Request* request : requests) {
    last = request == nullptr ? last : std::max(last, request->end());
  }
  return last;
}

std::size_t index_of_first(Waiting::Requests requests) {
  const auto end_of = [](const Request* request) {
    return request == nullptr ? Time::never() : request->end();
  };
  return std::ranges::min_element(requests, {}, end_of) - requests.begin();
}

// There is no choice to make if there is one request, or if all ends are known.
bool has_one_outcome(Waiting::Requests requests) {
  return last_end(requests) != Time::never() ||
         std::ranges::count(requests, nullptr) + 1 == std::ssize(requests);
}

}  // namespace

Waiting::Waiting(Simulation& simulation)
    : simulation_(simulation),
      sleepers_(simulation.engine().local_count()),
      missing_ends_(simulation.engine().local_count()) {
  simulation.engine().handle(kinds::alarm, *this);
}

[[gnu::noinline]] bool Waiting::mark_missing(Requests requests) {
  std::uint32_t missing = 0;
  for (Request* request : requests) {
    if (request != nullptr && !request->end_is_known() && !request->is_one_of_all_) {
      request->is_one_of_all_ = request->awaited_ = true;
      ++missing;
    }
  }
  missing_ends_[simulation_.fibers().resident()] = missing;
  return missing != 0;
}

void Waiting::learn_ends(Requests requests) {
  if (!simulation_.has_active_threads() && mark_missing(requests)) {
    simulation_.block();
    for (const Request* request : requests.first(std::min(requests.size(), most_prefetched))) {
      engine::prefetch_bytes(request, sizeof(Receive));
    }
  }
}

void Waiting::wait_all(Requests requests) {
  learn_ends(requests);
  for (Request* request : requests) {
    if (request != nullptr) {
      wait(*request);
    }
  }
}

std::size_t Waiting::wait_any(Requests requests) {
  wait_until([&] { return first_end(requests); }, has_one_outcome(requests));
  return index_of_first(requests);
}

void Waiting::wait_some(Requests requests) {
  wait_until([&] { return std::max(first_end(requests), simulation_.now()); },
             has_one_outcome(requests));
}

bool Waiting::test_all(Requests requests) {
  return poll([&] { return last_end(requests); }, true);
}

std::optional<std::size_t> Waiting::test_any(Requests requests) {
  if (poll([&] { return first_end(requests); }, has_one_outcome(requests))) {
    return index_of_first(requests);
  }
  return std::nullopt;
}

bool Waiting::test_some(Requests requests) {
  return poll([&] { return std::max(first_end(requests), simulation_.now()); },
              has_one_outcome(requests));
}

void Waiting::wait_until(Earliest earliest, bool final) {
  simulation_.advance_to(settle(earliest, final, Time::never()));
  note_progress();
}

bool Waiting::poll(Earliest earliest, bool final) {
  anyone_polled_ = true;
  Sleeper& self = sleeper(simulation_.rank());
  const Time now = simulation_.now();
  const Duration gap = now - self.last_poll;
  // Neither count is cleared by one long gap, which may be noise in measured time.
  if (gap > idle_gap) {
    self.idle = self.idle / 2;
  }
  if (std::exchange(simulation_.locals().read_clock_since_poll, false)) {
    self.idle_polls = 0;
  } else if (gap - self.slept > idle_gap) {
    self.idle_polls -= std::min(self.idle_polls, polls_undone_by_work);
  }
  self.slept = {};
  const Duration step = std::clamp(self.idle / poll_growth, shortest_poll, longest_poll);
  const Time deadline = self.idle_polls < most_idle_polls ? now + step : Time::never();

  const Time holds_from = settle(earliest, final, deadline);
  simulation_.advance_to(std::min(holds_from, deadline));
  if (holds_from <= simulation_.now()) {
    end_polling_streak();
    return true;
  }
  self.idle += step;
  ++self.idle_polls;
  self.last_poll = simulation_.now();
  return false;
}

void Waiting::wait_among_threads(const Request& request) {
  settle([&] { return request.end(); }, true, Time::never());
}

Time Waiting::settle(Earliest earliest, bool final, Time deadline) {
  return simulation_.has_active_threads() ? simulation_.threads()->await(earliest, final, deadline)
                                          : settle_rank(earliest, final, deadline);
}

Time Waiting::settle_rank(Earliest earliest, bool final, Time deadline) {
  const Rank rank = simulation_.rank();
  Sleeper& self = sleeper(rank);
  for (std::optional<Time> passed;;) {
    const Time known = earliest();
    const Time target = std::min(known, deadline);
    if ((final && known != Time::never()) || (passed && target <= *passed) ||
        simulation_.engine().has_passed(target)) {
      return known;
    }
    const bool by_alarm = !final || deadline != Time::never();
    self.sleep = by_alarm ? Sleep::until_alarm : Sleep::until_notified;
    if (by_alarm) {
      set_alarm(rank, target);
    } else {
      self.alarm = simulation_.now();
    }
    ++sleeping_ranks_;
    simulation_.block();
    --sleeping_ranks_;
    if (by_alarm) {
      passed = self.alarm;
    }
  }
}

void Waiting::set_alarm(Rank rank, Time time) {
  sleeper(rank).alarm = time;
  if (time != Time::never()) {
    simulation_.engine().schedule(
        {.time = time, .kind = kinds::alarm, .source = rank, .target = rank});
  }
}

void Waiting::wake_sooner(Rank rank, Time time) {
  Sleeper& target = sleeper(rank);
  if (target.sleep == Sleep::until_notified) {
    target.sleep = Sleep::awake;
    // At its own clock, not at `time`: an earlier notification may come before the rank runs.
    simulation_.engine().wake(rank, target.alarm);
  } else if (target.sleep == Sleep::until_alarm && time < target.alarm) {
    set_alarm(rank, time);
  }
}

void Waiting::fire(const engine::Event& event) {
  Sleeper& target = sleeper(event.target);
  // An alarm that was overtaken by an earlier one stays in the queue.
  if (target.sleep == Sleep::until_alarm && target.alarm == event.time) {
    target.sleep = Sleep::awake;
    simulation_.engine().resume(event.target);
  }
}

void Waiting::end_polling_streak() {
  Sleeper& self = sleeper(simulation_.rank());
  self.idle = {};
  self.idle_polls = 0;
}

}  // namespace mupi
