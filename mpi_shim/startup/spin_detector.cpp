#include "mpi_shim/startup/spin_detector.hpp"

#include <algorithm>
#include <cstring>
#include <string_view>
#include <utility>

#include "absl/hash/hash.h"

namespace mupi::shim {
namespace {

constexpr int full_patience = 3;

// Trials without a cause become rarer while they find nothing.
constexpr int most_turns_between_trials = 64;
int turns_between_trials = 1;
int turns_since_trial = 0;

// Where any rank has been found to spin. All run the same code on the same stack addresses, so one
// sample there is enough. It is a cache: a place that is lost is learnt again.
std::array<std::uint64_t, 1024> spinning_places{};

std::uint64_t& slot_of(std::uint64_t place) {
  return spinning_places[place % spinning_places.size()];
}

[[maybe_unused]] std::string_view as_text(const void* start, std::size_t bytes) {
  return {static_cast<const char*>(start), bytes};
}

}  // namespace

// NOLINTBEGIN(performance-no-int-to-ptr): the kernel gives registers as integers.
#ifdef __x86_64__

CodeSample locate_sample(ucontext_t& context, std::uint64_t& mark) {
  // The processor sets this flag in a fault, and clears it once it has completed an instruction.
  constexpr greg_t resume_flag = 1 << 16;
  // Some hypervisors lose that one. But any comparison writes this, and no 64-bit code reads it.
  constexpr greg_t half_carry_flag = 1 << 4;
  greg_t* registers = context.uc_mcontext.gregs;
  const auto present_mark = [registers] {
    return absl::HashOf(registers[REG_RIP], registers[REG_EFL] & half_carry_flag);
  };
  const bool is_untouched = present_mark() == mark;
  const greg_t flags = registers[REG_EFL];
  registers[REG_EFL] = (flags | resume_flag) ^ half_carry_flag;
  mark = present_mark();
  return {.instruction = reinterpret_cast<const void*>(registers[REG_RIP]),
          .stack_pointer = reinterpret_cast<const void*>(registers[REG_RSP]),
          .place = absl::HashOf(registers[REG_RIP], registers[REG_RSP]),
          .has_run = (flags & resume_flag) == 0 && !is_untouched};
}

// Code that was not optimised keeps its variables on the stack, and a leaf's lie below its top.
std::uint64_t hash_of_state(const CodeSample& sample, const ucontext_t& context,
                            const void* stack_end) {
  constexpr std::ptrdiff_t red_zone = 128;
  constexpr std::ptrdiff_t frame_bytes = 2048;
  const char* top = static_cast<const char*>(sample.stack_pointer) - red_zone;
  const mcontext_t& registers = context.uc_mcontext;
  return absl::HashOf(
      as_text(registers.gregs, REG_RIP * sizeof(greg_t)),
      as_text(registers.fpregs->_xmm, sizeof(registers.fpregs->_xmm)),
      as_text(top, std::min(frame_bytes, static_cast<const char*>(stack_end) - top)));
}

bool follows_pause_instruction(const CodeSample& sample) {
  return as_text(static_cast<const char*>(sample.instruction) - 2, 2) == "\xf3\x90";
}

#else

CodeSample locate_sample(ucontext_t& context, std::uint64_t& /*mark*/) {
  return {.instruction = reinterpret_cast<const void*>(context.uc_mcontext.pc),
          .stack_pointer = reinterpret_cast<const void*>(context.uc_mcontext.sp)};
}
std::uint64_t hash_of_state(const CodeSample& /*sample*/, const ucontext_t& /*context*/,
                            const void* /*stack_end*/) {
  return 0;
}
bool follows_pause_instruction(const CodeSample& /*sample*/) { return false; }

#endif
// NOLINTEND(performance-no-int-to-ptr)

void SpinDetector::end_trial() { patience_ = new_states_ = repeats_ = 0; }

void SpinDetector::consider_trial() {
  if (!is_on_trial() && ++turns_since_trial >= turns_between_trials) {
    turns_since_trial = 0;
    turns_between_trials = std::min(turns_between_trials * 2, most_turns_between_trials);
    patience_ = full_patience;
  }
}

void SpinDetector::take_work(std::int64_t span) {
  earlier_work_ = work();
  last_work_ = span;
  work_on_trial_ = 0;
  is_retrying_ = false;
  end_trial();
}

bool SpinDetector::take(std::uint64_t place, std::uint64_t state, std::int64_t span) {
  const bool was_retrying = std::exchange(is_retrying_, false);
  const bool is_repeat = std::ranges::find(states_, state) != states_.end();
  if (is_repeat) {
    repeat_places_.at(repeats_++) = place;
    patience_ = full_patience;
  } else {
    states_.at(state_count_++ % states_.size()) = state;
    patience_ = ++new_states_ > most_states ? 0 : std::max(patience_ - 1, 0);
  }
  if (is_on_trial()) {
    work_on_trial_ += span;
  } else {
    take_work(span);
  }

  if (repeats_ == repeats_of_a_spin) {
    for (const std::uint64_t each : repeat_places_) {
      slot_of(each) = each;
    }
    turns_between_trials = 1;
  } else if (was_retrying && is_repeat) {
    slot_of(place) = place;
  } else if (slot_of(place) != place) {
    return false;
  }
  end_trial();
  is_new_spin_ = !was_retrying || !is_repeat;
  is_retrying_ = true;
  // From one spin straight into the next is most often no work at all.
  last_work_ = was_retrying ? 0 : last_work_ / 2;
  work_on_trial_ = 0;
  return true;
}

}  // namespace mupi::shim
