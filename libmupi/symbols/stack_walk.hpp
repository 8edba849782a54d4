// Walks the caller's stack, and finds where in the program a call to the simulator was made.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <span>
#include <vector>

namespace mupi {

struct StackFrame {
  std::uintptr_t address;               // Inside the call, or of the instruction that was stopped.
  std::uintptr_t function;              // Where that begins.
  const std::uintptr_t* stack_pointer;  // The frame's own, when it called.
  bool interrupted;                     // By a signal.
};

// The innermost frames. It allocates nothing, so a signal handler may use it.
class Backtrace {
 public:
  static constexpr std::size_t most_frames = 64;

  // If a damaged stack makes this crash, the frames before the damage are kept.
  void capture();
  [[nodiscard]] std::span<const StackFrame> frames() const { return {frames_.data(), size_}; }
  // The innermost address in the program's own code, or zero.
  [[nodiscard]] std::uintptr_t call_site() const;

 private:
  std::array<StackFrame, most_frames> frames_{};
  std::size_t size_ = 0;
};

// A walk takes microseconds, which is too long for each of a million ranks. But all ranks use the
// same stack addresses, so a stack as deep as a known one, with the same return addresses in the
// same slots, has the same call site.
class CallSiteCache {
 public:
  // `depth` is the lowest live address of a stack that is in place. If the stack is of a new kind,
  // `capture(Backtrace&)` must walk it.
  std::uintptr_t find(const void* depth, const auto& capture) {
    std::vector<KnownStack>& known = by_depth_[depth];
    for (const KnownStack& stack : known) {
      if (stack.is_in_place()) {
        return stack.site;
      }
    }
    capture(scratch_);
    return learn(depth, known);
  }

 private:
  struct ReturnSlot {
    const std::uintptr_t* slot;
    std::uintptr_t value;
  };
  struct KnownStack {
    std::vector<ReturnSlot> returns;  // The outermost first, as it differs most often.
    std::uintptr_t site = 0;

    [[nodiscard]] bool is_in_place() const;
  };

  std::uintptr_t learn(const void* depth, std::vector<KnownStack>& known) const;

  std::map<const void*, std::vector<KnownStack>> by_depth_;
  Backtrace scratch_;
};

}  // namespace mupi
