#include "engine/engine.hpp"

#include <fmt/core.h>

#include "engine/host_clock.hpp"
#include "engine/invariant.hpp"

namespace mupi::engine {
namespace {

// The engine's own kinds, after all of the model's.
constexpr Kind awaited_time_kind = model_kinds;
constexpr Kind remote_event_kind = model_kinds + 1;
constexpr Kind gathered_kind = model_kinds + 2;

// A busy worker polls and flushes its packets about this often.
constexpr std::uint64_t attention_ticks = rough_ticks(50);
constexpr std::uint32_t longest_stride = 1024;
// The fibers that so many others have woken still find their messages in the cache.
constexpr std::uint32_t soon_stride = 64;

Time later_by(Time time, Duration step) { return time == Time::never() ? time : time + step; }

}  // namespace

Engine::Engine(const Partition& partition, Lookahead lookahead, Transport& transport,
               Fibers* fibers)
    : partition_(partition),
      lookahead_(lookahead),
      self_(transport.self()),
      first_(partition.first(self_)),
      count_(partition.count(self_)),
      fibers_(fibers),
      transport_(transport),
      agreed_(partition.workers() == 1 ? Time::never() : Time()),
      agreement_(transport),
      exchange_(transport, agreement_, *this) {
  invariant(partition.workers() == transport.workers(), "the partition does not fit the transport");
  invariant(Duration() < lookahead.local && lookahead.local <= lookahead.remote,
            "the lookahead must be positive, and no less between workers than within one");
}

void Engine::run() {
  while (!halted_) {
    bool busy = false;
    if (!stopping_ && !exchange_.is_congested()) {
      busy = run_ready();
      safe_ = std::max(safe_, std::min(agreed_, later_by(earliest_work(), lookahead_.local)));
      busy = fire_safe_events() || busy;
    }
    if (!communicate(busy) && !busy) {
      transport_.idle();
    }
  }
  if (stopping_) {
    drain();
  }
}

[[gnu::always_inline]] inline void Engine::run_fiber(ProcessId index) {
  ++counters_.context_switches;
  fibers_->resume(index);
  pace();
  if (ready_.has_tasks()) [[unlikely]] {
    run_tasks();
  }
}

void Engine::run_soon() {
  const std::span<const ProcessId> woken = ready_.take_soon();
  for (std::size_t place = 0; place < woken.size() && !stopping_; ++place) {
    if (const ProcessId next = woken[std::min(place + 1, woken.size() - 1)];
        count_ - next > ImageStore::prefetch_distance) {
      fibers_->memory().prefetch(next);
    }
    run_fiber(woken[place]);
  }
}

bool Engine::run_ready() {
  if (ready_.empty()) {
    return false;
  }
  // This round's steps may be far longer than the last one's, so the stride starts again. The
  // countdown is only ever lowered, or rounds of one step would never reach attend().
  stride_ = 2;
  countdown_ = std::min(countdown_, stride_);
  run_tasks();
  std::uint32_t since_soon = 0;
  for (const ReadyQueue::Run run : ready_.open_round().runs) {
    const ProcessId end = run.first + run.count;
    for (ProcessId index = run.first; index < end && !stopping_; ++index) {
      if (end - index > ImageStore::prefetch_distance) {
        fibers_->memory().prefetch(index);
      }
      run_fiber(index);
      if (++since_soon % soon_stride == 0) [[unlikely]] {
        run_soon();
      }
    }
  }
  run_soon();
  ready_.close_round();
  return true;
}

void Engine::run_tasks() {
  ready_.run_tasks([this](const Event& task) {
    dispatch(task);
    pace();
  });
}

bool Engine::fire_safe_events() {
  bool any = false;
  // Ready work at the same time or earlier goes first, because it may concern the same process.
  while (!events_.empty() && events_.top().time < std::min(safe_, ready_.earliest()) &&
         !stopping_) {
    const Event event = events_.top();
    events_.pop();
    dispatch(event);
    any = true;
    pace();
  }
  return any;
}

void Engine::dispatch(const Event& event) {
  ++counters_.local_events;
  if (event.kind == awaited_time_kind) {
    resume(event.target);
  } else {
    handlers_[event.kind]->fire(event);
  }
}

// Reading the host's clock costs as much as a short step does, so it is read every so many steps,
// and the stride follows how long they take.
void Engine::attend() {
  const bool due = host_ticks() - last_attended_ >= attention_ticks;
  stride_ = due ? std::max(stride_ / 4, 1U) : std::min(stride_ * 2, longest_stride);
  countdown_ = stride_;
  if (due || exchange_.is_congested()) {
    communicate(false);
    while (exchange_.is_congested() && !stopping_) {
      if (!communicate(false)) {
        transport_.idle();
      }
    }
    last_attended_ = host_ticks();
  }
}

bool Engine::communicate(bool busy) {
  for (Handler* watcher : watchers_) {
    watcher->progress();
  }
  if (partition_.workers() == 1) {
    halted_ = stopping_ || (earliest_work() == Time::never() && safe_ == Time::never());
    return true;
  }
  bool news = exchange_.flush();
  if (exchange_.poll()) {
    news = true;
    // Answers must leave before a fiber that these packets woke computes for long.
    exchange_.flush();
  }
  // A busy worker with more ready work leaves the next reduction to attend().
  if (!agreement_.is_reducing() && !halted_ && (!busy || ready_.empty())) {
    exchange_.flush();
    agreement_.contribute(later_by(earliest_work(), lookahead_.remote), stopping_);
  }
  if (const auto result = agreement_.test()) {
    ++counters_.reductions;
    stopping_ = stopping_ || result->stop;
    agreed_ = std::max(agreed_, result->safe.value_or(agreed_));
    halted_ = result->stop || agreed_ == Time::never();
    return true;
  }
  return news;
}

void Engine::drain() {
  while (partition_.workers() > 1) {
    bool news = exchange_.flush();
    news = exchange_.poll() || news;
    if (!agreement_.is_reducing()) {
      agreement_.contribute(Time::never(), false);
    }
    if (const auto result = agreement_.test()) {
      if (result->safe == Time::never()) {
        return;
      }
    } else if (!news) {
      transport_.idle();
    }
  }
}

std::vector<std::vector<std::byte>> Engine::gather(Bytes bytes) {
  if (self_ != 0) {
    exchange_.send(0, gathered_kind, Time(), bytes, {});
  }
  drain();
  std::vector<std::vector<std::byte>> all;
  if (self_ == 0) {
    all.emplace_back(bytes.begin(), bytes.end());
    // A worker that left drain() before us may have sent its share of the next gather already.
    for (WorkerId from = 1; from < partition_.workers(); ++from) {
      all.push_back(std::move(gathered_.extract(gathered_.lower_bound(from)).mapped()));
    }
  }
  return all;
}

Time Engine::earliest_work() const {
  return std::min(ready_.earliest(), events_.empty() ? Time::never() : events_.top().time);
}

void Engine::schedule_on(WorkerId worker, const Event& event) {
  if (worker == self_) {
    schedule(event);
    return;
  }
  if (event.time < agreed_ && !halted_) [[unlikely]] {
    refuse_stamp(fmt::format("an event from process {} to {}", event.source, event.target), worker,
                 event.kind, event.time);
  }
  count_remote(event.kind, sizeof(event));
  exchange_.send(worker, remote_event_kind, event.time, bytes_of(event), {});
}

void Engine::send(WorkerId to, Kind kind, Time stamp, Bytes head, Bytes body) {
  if (stamp < agreed_ && !halted_) [[unlikely]] {
    refuse_stamp("a packet", to, kind, stamp);
  }
  count_remote(kind, head.size() + body.size());
  exchange_.send(to, kind, stamp, head, body);
}

void Engine::count_remote(Kind kind, std::size_t bytes) {
  ++counters_.remote_events;
  ++counters_.remote_by_kind[kind];
  counters_.remote_bytes += bytes;
  if (exchange_.is_congested()) {
    countdown_ = 1;
  }
}

void Engine::receive(const Packet& packet) {
  if (packet.kind == remote_event_kind) {
    Bytes bytes = packet.bytes;
    schedule(take<Event>(bytes));
  } else if (packet.kind == gathered_kind) {
    gathered_.emplace(packet.from, std::vector(packet.bytes.begin(), packet.bytes.end()));
  } else {
    handlers_[packet.kind]->receive(packet);
  }
}

void Engine::yield(Time time) {
  ready_.add(fibers_->resident(), 1, time);
  fibers_->block();
}

void Engine::await_passing(Time time) {
  if (!has_passed(time)) {
    const ProcessId process = first_ + fibers_->resident();
    schedule({.time = time, .kind = awaited_time_kind, .source = process, .target = process});
    fibers_->block();
  }
}

void Engine::refuse_stamp(std::string_view what, WorkerId to, Kind kind, Time stamp) const {
  broken_invariant(fmt::format(
      "lookahead violated: worker {} sent {} (kind {}) to worker {} for {} ps, but {} ps was safe",
      self_, what, kind, to, stamp.since_start().in_picoseconds(),
      agreed_.since_start().in_picoseconds()));
}

}  // namespace mupi::engine
