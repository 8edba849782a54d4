// Decides how long an idle worker spins before it sleeps. Waking a sleeper costs tens of
// microseconds, so a worker keeps its core through short waits.
#pragma once

#include <sys/syscall.h>
#include <unistd.h>

#include <cstdint>

#include "engine/host_clock.hpp"

namespace mupi::engine {

class Spinner {
 public:
  // `shares_cores` if the workers outnumber the cores.
  explicit Spinner(bool shares_cores) : shares_cores_(shares_cores) {}

  // Spins until has_news(), or else calls sleep(), which may end without news. Spinning keeps the
  // core from other programs, so it is halved after each failure. Every 128th restores its length.
  void wait(const auto& has_news, const auto& sleep) {
    const bool found = spin(has_news);
    spin_ = found || ++failed_spins_ % 128 == 0 ? longest_spin : spin_ / 2;
    if (!found) {
      sleep();
    }
  }

 private:
  static constexpr std::uint64_t longest_spin = rough_ticks(200);

  [[nodiscard]] bool spin(const auto& has_news) const {
    for (const std::uint64_t start = host_ticks(); !has_news();) {
      if (host_ticks() - start >= spin_) {
        return false;
      }
      if (shares_cores_) {
        syscall(SYS_sched_yield);
      } else {
        pause_core();
      }
    }
    return true;
  }

  bool shares_cores_;
  std::uint64_t spin_ = longest_spin;
  std::uint64_t failed_spins_ = 0;
};

}  // namespace mupi::engine
