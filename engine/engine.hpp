// One worker's share of a conservative parallel simulation: it runs fibers as far ahead as they
// can go, and fires events in order as the safe time passes them.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <string_view>
#include <vector>

#include "engine/event.hpp"
#include "engine/event_queue.hpp"
#include "engine/exchange.hpp"
#include "engine/fibers.hpp"
#include "engine/ready_queue.hpp"
#include "engine/safe_time.hpp"

namespace mupi::engine {

struct Lookahead {
  Duration local;   // No process affects another sooner than this. Positive.
  Duration remote;  // The same between workers. At least `local`.
};

struct Counters {
  std::uint64_t local_events = 0;   // Events fired, and what the model adds for local deliveries.
  std::uint64_t remote_events = 0;  // Packets sent to other workers.
  std::uint64_t remote_bytes = 0;
  std::uint64_t context_switches = 0;
  std::uint64_t reductions = 0;
  std::array<std::uint64_t, model_kinds> remote_by_kind{};
};

class Engine final : private Handler {
 public:
  // A model without fibers passes none.
  Engine(const Partition& partition, Lookahead lookahead, Transport& transport,
         Fibers* fibers = nullptr);

  void handle(Kind kind, Handler& handler) { handlers_.at(kind) = &handler; }
  void watch(Handler& handler) { watchers_.push_back(&handler); }

  // Returns on all workers together: when nothing is left to do anywhere, or after a stop().
  // No packet is then in flight.
  void run();
  // Ends the run on all workers soon. No fiber is resumed here after the one that is running.
  void stop() { stopping_ = true; }
  [[nodiscard]] bool stopped() const { return stopping_; }
  // After run(), and on all workers together: delivers the packets sent since.
  void drain();
  // After run(), and on all workers together: gives worker 0 the bytes of each.
  std::vector<std::vector<std::byte>> gather(Bytes bytes);

  [[nodiscard]] const Partition& partition() const { return partition_; }
  [[nodiscard]] WorkerId self() const { return self_; }
  [[nodiscard]] ProcessId first_local() const { return first_; }
  [[nodiscard]] ProcessId local_count() const { return count_; }
  [[nodiscard]] bool is_local(ProcessId process) const {
    return static_cast<std::uint32_t>(process - first_) < static_cast<std::uint32_t>(count_);
  }
  [[nodiscard]] const Lookahead& lookahead() const { return lookahead_; }
  Transport& transport() { return transport_; }
  Counters& counters() { return counters_; }

  // The LBTS: all that one process does to another before it has been delivered or scheduled.
  [[nodiscard]] Time safe_time() const { return safe_; }
  // Whether, beyond that, every event up to and at the time has fired, resumptions aside.
  [[nodiscard]] bool has_passed(Time time) const {
    if (time >= safe_ || ready_.has_tasks()) {
      return false;
    }
    return events_.empty() || events_.top().time > time ||
           (events_.top().time == time && events_.top().kind >= first_resume_kind);
  }

  // Fires the event here, in order, once its time is safe.
  void schedule(const Event& event) { events_.push(event); }
  // The same on any worker. For another, the time must respect the lookahead.
  void schedule_on(WorkerId worker, const Event& event);
  // Fires the event before the next ready fiber runs, for work with one possible outcome that
  // cannot be done inside a fiber. Until then its time holds the safe time back.
  void defer(const Event& event) { ready_.add_task(event); }

  // Queues a packet of head and body, joined, for another worker. The stamp must respect the
  // lookahead; after run() any stamp will do.
  void send(WorkerId to, Kind kind, Time stamp, Bytes head, Bytes body = {});
  // Starts queued packets on their way now, and not at the end of the round.
  void flush() { exchange_.flush(); }

  // Makes blocked fibers, or ones that have not started, ready. They do nothing before `time`.
  // Each block() must be matched by exactly one wake() or resume().
  void wake(ProcessId first, Time time, ProcessId count = 1) {
    ready_.add(first - first_, count, time);
  }
  // The same, but it need not wait for the end of a long round.
  void wake_soon(ProcessId process, Time time) { ready_.add_soon(process - first_, time); }
  // From a handler: runs a blocked fiber at once, until it blocks again.
  void resume(ProcessId process) {
    ++counters_.context_switches;
    fibers_->resume(process - first_);
  }

  // From a fiber whose clock shows `time`: lets the other ready fibers run first.
  void yield(Time time);
  // From a fiber: returns when has_passed(time).
  void await_passing(Time time);

 private:
  void receive(const Packet& packet) override;
  bool run_ready();
  void run_fiber(ProcessId index);
  void run_soon();
  void run_tasks();
  bool fire_safe_events();
  void dispatch(const Event& event);
  void pace() {
    if (--countdown_ == 0) {
      attend();
    }
  }
  void attend();
  // True if a packet was sent or received, or a reduction ended.
  bool communicate(bool busy);
  [[nodiscard]] Time earliest_work() const;
  void count_remote(Kind kind, std::size_t bytes);
  [[noreturn]] void refuse_stamp(std::string_view what, WorkerId to, Kind kind, Time stamp) const;

  Partition partition_;
  Lookahead lookahead_;
  WorkerId self_;
  ProcessId first_;
  ProcessId count_;
  Fibers* fibers_;
  Transport& transport_;
  ReadyQueue ready_;
  EventQueue events_;
  Time agreed_;  // The LBTS of packets from other workers.
  Time safe_;    // The same, with this worker's own processes counted in.
  std::uint32_t stride_ = 1;
  std::uint32_t countdown_ = 1;
  std::uint64_t last_attended_ = 0;
  bool stopping_ = false;
  bool halted_ = false;  // run() is over, or is only waiting for the packets in flight.
  Counters counters_;
  SafeTime agreement_;
  Exchange exchange_;
  std::array<Handler*, model_kinds> handlers_{};
  std::vector<Handler*> watchers_;
  std::multimap<WorkerId, std::vector<std::byte>> gathered_;
};

}  // namespace mupi::engine
