// A worker's side of ending a run early: it keeps the first fault, stops the engine in good order,
// and has a watchdog exit at once if a rank that never calls MPI keeps the engine from stopping.
#pragma once

#include <atomic>
#include <csignal>
#include <cstdint>
#include <optional>
#include <string>

#include "libmupi/process/fault.hpp"
#include "libmupi/simulation.hpp"

namespace mupi {

class Output;

// The exit code after --time-limit or --timeout, which is that of timeout(1).
inline constexpr int exit_code_of_limit = 124;

struct Fault {
  Time time;
  Rank rank = 0;
  int exit_code = 1;
  std::string kind;
  std::string message;
  bool is_interruption = false;  // No rank is to blame.
  FaultDetails details{};

  [[nodiscard]] Fault with_details() const;
  void fields(auto& visit) { visit(time, rank, exit_code, kind, message, is_interruption); }
  [[nodiscard]] bool precedes(const Fault& other) const {
    return time != other.time ? time < other.time : rank < other.rank;
  }
};

class Faults final : public Service {
 public:
  static constexpr int timed_out = -1;  // In place of a signal.

  explicit Faults(Simulation& simulation);
  Faults(const Faults&) = delete;
  Faults& operator=(const Faults&) = delete;
  ~Faults() override;

  void report(Fault fault);
  // From a signal handler: stops the run where it is.
  void interrupt(int signal);
  void stop_if_interrupted();
  // Stops the watchdog, once the run is over.
  void disarm();

  [[nodiscard]] const std::optional<Fault>& first() const { return first_; }

 private:
  void progress() override { stop_if_interrupted(); }
  void fire(const engine::Event& event) override;
  [[nodiscard]] Fault interruption() const;
  void start_watchdog();
  static void on_watchdog(int signal, siginfo_t* info, void* context);
  [[nodiscard]] bool has_stalled();

  Simulation& simulation_;
  Output& output_;
  std::optional<Fault> first_;
  std::atomic<int> interruption_ = 0;
  std::atomic<bool> told_to_leave_ = false;  // Another worker has ended.
  std::optional<timer_t> watchdog_;
  int idle_ticks_ = 0;
  Time seen_safe_time_;
  std::uint64_t seen_switches_ = 0;
};

}  // namespace mupi
