#include "libmupi/process/output.hpp"

#include <sched.h>

#include <algorithm>
#include <limits>

#include "engine/host_clock.hpp"

namespace mupi {
namespace {

constexpr std::size_t longest_line = std::size_t{16} << 20;
constexpr std::size_t batch_bytes = std::size_t{256} << 10;
constexpr std::size_t run_ahead_bytes = std::size_t{2} << 20;

// A turn is a yield to the engine so that it commits lines. After a first allowance, turns may take
// 2% of the wall time.
constexpr std::uint64_t longest_turn = engine::rough_ticks(200);
constexpr std::uint64_t shortest_turn = engine::rough_ticks(20);
constexpr std::uint64_t turn_allowance = engine::rough_ticks(100'000);
constexpr std::uint64_t turn_price = 50;

}  // namespace

// A signal's handler must be able to see that it is held, and Open MPI's threads may print.
class Output::Lock {
 public:
  explicit Lock(Output& output) : output_(output) {
    while (output_.locked_.exchange(true, std::memory_order_acquire)) {
      sched_yield();
    }
  }
  Lock(const Lock&) = delete;
  Lock& operator=(const Lock&) = delete;
  ~Lock() {
    output_.waiting_.store(!output_.queue_.empty(), std::memory_order_relaxed);
    output_.locked_.store(false, std::memory_order_release);
  }

 private:
  Output& output_;
};

Output::Output(Simulation& simulation)
    : simulation_(simulation),
      lookahead_(simulation.engine().lookahead().remote),
      commits_(simulation.engine().self() == 0),
      sink_(simulation.config()) {
  simulation.engine().handle(kinds::output, *this);
  simulation.engine().watch(*this);
  if (commits_) {
    sink_.create_files();
  }
}

void Output::write(Stream stream, std::string_view text) {
  const Lock lock(*this);
  has_late_lines_ = has_late_lines_ || !simulation_.in_rank();
  const std::pair key(simulation_.rank(), stream);
  auto start = unfinished_.extract(key);
  Line line{.time = simulation_.now(),
            .rank = key.first,
            .stream = stream,
            .text = start ? std::move(start.mapped().text) : std::string()};
  while (!text.empty()) {
    const std::string_view room = text.substr(0, longest_line - line.text.size());
    const std::size_t length = std::min(room.find('\n'), room.size() - 1) + 1;
    line.text += text.substr(0, length);
    text.remove_prefix(length);
    if (line.text.back() == '\n' || line.text.size() == longest_line) {
      add({.time = line.time,
           .rank = line.rank,
           .stream = stream,
           .text = std::exchange(line.text, {})});
    }
  }
  if (!line.text.empty()) {
    unfinished_.emplace(key, std::move(line));
  }
}

void Output::add(Line line) {
  bytes_since_wait_ += line.text.size() + sizeof(Line);
  queue_.push(std::move(line));
}

void Output::end_unfinished_lines() {
  const Lock lock(*this);
  for (const Stream stream : {Stream::output, Stream::error}) {
    if (auto rest = unfinished_.extract({simulation_.rank(), stream})) {
      rest.mapped().time = simulation_.now();
      add(std::move(rest.mapped()));
    }
  }
}

void Output::end_all_lines() {
  for (auto& [key, line] : unfinished_) {
    queue_.push(std::move(line));
  }
  unfinished_.clear();
}

void Output::offer_turn() {
  if (!waiting_.load(std::memory_order_relaxed)) {
    return;
  }
  if (bytes_since_wait_ > run_ahead_bytes) {
    bytes_since_wait_ = 0;
    simulation_.hold_back();
    simulation_.give_way();
    return;
  }
  const std::uint64_t start = engine::host_ticks();
  if (turns_paid_until_ > start + turn_allowance) {
    return;
  }
  turns_paid_until_ = std::max(turns_paid_until_, start) + (shortest_turn * turn_price);
  if (commits_) {
    progress();
  }
  // Only rank 0 can see its own line go out before its clock moves, so only it waits for that.
  const bool worth_waiting =
      simulation_.rank() == 0 && simulation_.engine().partition().workers() > 1;
  std::uint64_t spent = 0;
  while (waiting_.load(std::memory_order_relaxed) && spent < longest_turn) {
    simulation_.give_way();
    if (!worth_waiting) {
      return;
    }
    spent = std::min(engine::host_ticks() - start, longest_turn);
  }
  turns_paid_until_ += spent * turn_price;
}

void Output::show_prompt() {
  end_lines();
  const Lock lock(*this);
  commit(simulation_.now());
}

void Output::cut_off(Time time) {
  const Lock lock(*this);
  queue_.push({.time = time,
               .rank = std::numeric_limits<Rank>::max(),
               .stream = Stream::cutoff,
               .text = {}});
}

void Output::progress() {
  if (!waiting_.load(std::memory_order_relaxed)) {
    return;
  }
  if (commits_) {
    {
      const Lock lock(*this);
      commit();
    }
    if (!sink_.failure().empty()) {
      simulation_.engine().stop();
    }
    return;
  }
  const Lock lock(*this);
  if (held_ == Time::never()) {
    send_batch();
  }
  if (!queue_.empty() && queue_.front().time < held_) {
    held_ = queue_.front().time;
    simulation_.engine().defer({.time = held_, .kind = kinds::output});
  }
}

// The engine fires no task while it is congested, so this paces the batches.
void Output::fire(const engine::Event& /*event*/) { held_ = Time::never(); }

void Output::send_batch() {
  const Time stamp = has_late_lines_ ? Time::limit() : queue_.front().time + lookahead_;
  std::string bytes;
  while (!queue_.empty() && bytes.size() < batch_bytes) {
    encode_line(queue_.pop(), bytes);
  }
  has_late_lines_ = has_late_lines_ && !queue_.empty();
  simulation_.engine().send(0, kinds::output, stamp, std::as_bytes(std::span(bytes)));
}

void Output::receive(const engine::Packet& packet) {
  const Lock lock(*this);
  for (engine::Bytes bytes = packet.bytes; !bytes.empty();) {
    queue_.push(decode_line(bytes));
  }
}

// No rank can still print more than a lookahead before the safe time. At that very instant some
// may, but none before rank 0.
bool Output::is_due(const Line& line) const {
  const Time safe = std::max(simulation_.engine().safe_time(), Time(lookahead_));
  return line.time + lookahead_ < safe || (line.time + lookahead_ == safe && line.rank == 0);
}

void Output::commit(std::optional<Time> forced_until) {
  while (!queue_.empty() && (queue_.front().time <= forced_until || is_due(queue_.front()))) {
    const Line line = queue_.pop();
    if (line.stream == Stream::cutoff) {
      cutoff_ = std::min(cutoff_, line.time);
    } else if (line.time <= cutoff_) {
      sink_.write(line);
    }
  }
  sink_.flush();
}

void Output::send_rest() {
  const Lock lock(*this);
  end_all_lines();
  while (!commits_ && !queue_.empty()) {
    send_batch();
  }
}

void Output::commit_rest() {
  const Lock lock(*this);
  commit(Time::never());
}

bool Output::emergency_flush() {
  if (locked_.exchange(true, std::memory_order_acquire)) {
    return false;
  }
  for (auto& [key, line] : unfinished_) {
    line.text += '\n';  // Or another worker's output would continue the line.
  }
  end_all_lines();
  commit(Time::never());
  return true;
}

}  // namespace mupi
