// What ranks print. Whole lines travel to worker 0 in batches, and it commits them in order of
// virtual time and then rank, as the safe time passes.
#pragma once

#include <atomic>
#include <map>
#include <optional>
#include <string_view>
#include <utility>

#include "libmupi/process/line_queue.hpp"
#include "libmupi/process/output_sink.hpp"
#include "libmupi/simulation.hpp"

namespace mupi {

class Output final : public Service {
 public:
  explicit Output(Simulation& simulation);

  // The resident rank prints, at its clock. This never switches ranks, and a thread that the rank
  // started may call it too.
  void write(Stream stream, std::string_view text);
  // Treats what the running rank has left without a newline as whole.
  void end_lines() {
    if (!unfinished_.empty()) [[unlikely]] {
      end_unfinished_lines();
    }
  }
  // From a rank that has printed and may block. It may be about to compute for long, so now and
  // then the engine gets the chance to commit its lines first.
  void offer_turn();
  // From rank 0, before it waits for input: writes out its unfinished line and all before it.
  void show_prompt();
  // Lines later than this are dropped. It must be no earlier than the safe time.
  void cut_off(Time time);

  // After the run: every worker sends what is left, and once that has come, worker 0 commits it.
  void send_rest();
  void commit_rest();
  // For a worker that must end at once: writes out the lines that it holds, and takes no more.
  // False if it interrupted another call of this class.
  bool emergency_flush();

  [[nodiscard]] const OutputSink& sink() const { return sink_; }

 private:
  class Lock;

  void progress() override;
  void fire(const engine::Event& event) override;
  void receive(const engine::Packet& packet) override;

  void add(Line line);
  void end_unfinished_lines();
  void end_all_lines();
  [[nodiscard]] bool is_due(const Line& line) const;
  // The lines that are due, and in any case those up to the time.
  void commit(std::optional<Time> forced_until = std::nullopt);
  void send_batch();

  Simulation& simulation_;
  Duration lookahead_;
  bool commits_;  // Whether this is worker 0.
  LineQueue queue_;
  OutputSink sink_;
  std::map<std::pair<Rank, Stream>, Line> unfinished_;
  std::atomic<bool> waiting_ = false;  // Whether the queue holds a line.
  std::atomic<bool> locked_ = false;
  bool has_late_lines_ = false;  // Those of a thread whose rank is blocked cannot be stamped.
  Time cutoff_ = Time::never();
  Time held_ = Time::never();  // Where a deferred task holds the safe time, for unsent lines.
  std::size_t bytes_since_wait_ = 0;
  std::uint64_t turns_paid_until_ = 0;  // In host ticks.
};

}  // namespace mupi
