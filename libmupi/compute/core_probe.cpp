#include "libmupi/compute/core_probe.hpp"

#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <ctime>
#include <numeric>

#include "engine/host_clock.hpp"

namespace mupi::compute {
namespace {

constexpr int probe_cycles = 960;
constexpr double least_sharing_slowdown = 1.25;
constexpr std::uint64_t measurements_a_chain = 4;  // The clock rate changes far more slowly.

std::uint64_t ticks_in_order() {
  __builtin_ia32_lfence();
  const std::uint64_t ticks = engine::host_ticks();
  __builtin_ia32_lfence();
  return ticks;
}

// A multiplication takes three cycles on every x86-64 core in use.
double time_chain() {
  std::uint64_t product = 3;
  int turns = probe_cycles / (8 * 3);
  const std::uint64_t start = ticks_in_order();
  asm volatile(".p2align 6; 1: .rept 8; imul %0, %0; .endr; dec %1; jnz 1b"
               : "+r"(product), "+r"(turns));
  return static_cast<double>(ticks_in_order() - start);
}

double time_loop() {
  int turns = probe_cycles;
  const std::uint64_t start = ticks_in_order();
  asm volatile(".p2align 6; 1: dec %0; jnz 1b" : "+r"(turns));
  return static_cast<double>(ticks_in_order() - start);
}

double typical(const RecentValues<8>& recent) {
  RecentValues<8>::Values storage;
  const std::span<const float> middle = recent.middle_half(storage);
  return std::reduce(middle.begin(), middle.end(), 0.0) / middle.size();
}

}  // namespace

CoreProbe::CoreProbe() {
  for (int each = 0; each < 8; ++each) {
    chain_ticks_.add(time_chain());
    loop_ticks_.add(time_loop());
  }
  best_chain_ = chain_ = typical(chain_ticks_);
  measure();
}

bool CoreProbe::shows_sharing(double loop_ticks) const {
  return loop_ticks > least_sharing_slowdown * best_loop_ * chain_;
}

void CoreProbe::measure() {
  double loop = time_loop();
  if (!shared_ && shows_sharing(loop)) {
    loop = time_loop();  // The first may have waited for its own code.
  }
  if (measurements_++ % measurements_a_chain == 0) {
    chain_ticks_.add(time_chain());
    loop_ticks_.add(loop);
    chain_ += (typical(chain_ticks_) - chain_) / 4;
    best_chain_ = std::min(best_chain_, chain_);
    clock_rate_ = best_chain_ / chain_;
    best_loop_ = typical(loop_ticks_) < 0.7 * best_chain_ ? 0.6 : best_loop_;
  }
  shared_ = shows_sharing(loop);
}

bool CoreProbe::is_shared_now() const { return shows_sharing(std::min(time_loop(), time_loop())); }

// It naps and does not spin, since the other thread may be a worker that waits for the same.
void CoreProbe::wait_for_own_core(std::int64_t longest) {
  constexpr int confirmations = 64;
  constexpr timespec nap{.tv_sec = 0, .tv_nsec = 200'000};
  const std::int64_t deadline = engine::host_nanoseconds() + longest;
  for (int alone = 0; alone < confirmations; alone = shared_ ? 0 : alone + 1) {
    if (shared_) {
      if (engine::host_nanoseconds() > deadline) {
        return;
      }
      syscall(SYS_nanosleep, &nap, nullptr);
    }
    measure();
  }
}

}  // namespace mupi::compute
