// Tells from samples of a rank's registers whether it spins, and how long it worked before that.
// Code that computes keeps coming to new states; a loop that waits has only a few.
#pragma once

#include <ucontext.h>

#include <array>
#include <cstddef>
#include <cstdint>

namespace mupi::shim {

struct CodeSample {
  const void* instruction = nullptr;
  const void* stack_pointer = nullptr;
  std::uint64_t place = 0;  // A hash of those two.
  bool has_run = false;     // Not if it is stuck in a page fault, or has not run since the last.
};

// From a signal handler. It marks the context, so that the next sample can tell `has_run`.
// `mark` goes from each sample of a rank to its next.
CodeSample locate_sample(ucontext_t& context, std::uint64_t& mark);
// Of the other registers, and of the top of the rank's stack, which ends at `stack_end`.
std::uint64_t hash_of_state(const CodeSample& sample, const ucontext_t& context,
                            const void* stack_end);
bool follows_pause_instruction(const CodeSample& sample);

// It follows one rank from one call to the next. Times are the host's, in nanoseconds.
class SpinDetector {
 public:
  // The rank has run so long since the last sample. True if it is found to spin.
  bool take(std::uint64_t place, std::uint64_t state, std::int64_t span);
  // The same where its state cannot be read.
  void take_work(std::int64_t span);

  // Whether it is on trial, so that the next sample should come soon. A state that repeats begins
  // a trial. So does this now and then, as others may change what a spinner sees between samples.
  [[nodiscard]] bool is_on_trial() const { return patience_ > 0; }
  void consider_trial();

  // Whether it has just gone back to a loop in which it spun.
  [[nodiscard]] bool is_retrying() const { return is_retrying_; }
  // Whether the spin just found is other than the one that it went back to.
  [[nodiscard]] bool is_new_spin() const { return is_new_spin_; }

  [[nodiscard]] std::int64_t work() const { return earlier_work_ + last_work_ + work_on_trial_; }
  void forget_work() { earlier_work_ = last_work_ = work_on_trial_ = 0; }

 private:
  static constexpr int most_states = 8;
  static constexpr int repeats_of_a_spin = 16;

  void end_trial();

  std::array<std::uint64_t, most_states> states_{};  // The latest different ones.
  std::size_t state_count_ = 0;
  int patience_ = 0;  // For so many more new states in a row.
  int new_states_ = 0;
  int repeats_ = 0;
  std::array<std::uint64_t, repeats_of_a_spin> repeat_places_{};
  bool is_retrying_ = false;
  bool is_new_spin_ = false;
  std::int64_t earlier_work_ = 0;
  std::int64_t last_work_ = 0;  // If it spins, it began somewhere in this.
  std::int64_t work_on_trial_ = 0;
};

}  // namespace mupi::shim
