// What the lower layers know of a rank that has started threads. They take turns inside the rank's
// fiber, in the order of their clocks; threads/scheduler.hpp has the rules.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "absl/functional/function_ref.h"
#include "engine/time.hpp"

namespace mupi {

// All calls are about the running thread.
class RankThreads {
 public:
  // The earliest time, as far as is known, at which a condition holds; or Time::never().
  using Earliest = absl::FunctionRef<Time()>;

  virtual ~RankThreads() = default;

  // Whether every other thread has ended, or waits for something that only a thread can do.
  [[nodiscard]] virtual bool is_alone() const = 0;
  // No thread does anything before this.
  [[nodiscard]] virtual Time earliest() const = 0;
  // The main thread's is zero.
  [[nodiscard]] virtual std::uint32_t number() const = 0;
  // Empty for the main thread.
  [[nodiscard]] virtual std::span<std::byte> own_stack() const = 0;

  // The clock has moved by so much computing, which needs a core.
  virtual void add_work(Duration work, bool is_measured) = 0;
  // The other threads run until the condition holds, or until the deadline. Returns its time.
  virtual Time await(Earliest earliest, bool final, Time deadline) = 0;
  // Runs something that parks the whole rank, which only the main thread's stack can do.
  virtual void park(absl::FunctionRef<void()> action) = 0;
  // The rank is about to end.
  virtual void abandon() = 0;
};

}  // namespace mupi
