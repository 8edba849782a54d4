// Decides how long an idle worker spins before it sleeps.
//
// Waking a sleeper costs tens of microseconds. On a busy hypervisor it costs milliseconds, because
// a core that goes idle is given to another guest. So a worker keeps its core through short waits,
// but only while nothing else on its host wants it.
#pragma once

#include <cstdint>

#include "engine/host_clock.hpp"

namespace mupi::engine {

class Spinner {
 public:
  // `shares_cores` if the workers outnumber the cores.
  explicit Spinner(bool shares_cores) : shares_cores_(shares_cores) {}

  // Spins until has_news(), or else calls sleep(), which may end without news.
  void wait(const auto& has_news, const auto& sleep) {
    if (!spin_briefly(has_news) && !linger(has_news)) {
      sleep();
      is_long_wait_ = !has_news();
    } else {
      is_long_wait_ = false;
    }
  }

 private:
  static constexpr std::uint64_t longest_spin = rough_ticks(200);
  static constexpr std::uint64_t longest_lingering = rough_ticks(20'000);
  static constexpr std::uint64_t between_offers = rough_ticks(20);

  bool spin(std::uint64_t ticks, const auto& has_news) const {
    for (const std::uint64_t start = host_ticks(); !has_news(); relax()) {
      if (host_ticks() - start >= ticks) {
        return false;
      }
    }
    return true;
  }

  // Spinning keeps the core from other programs, so the spin is halved after each failure. Every
  // 128th failure restores its full length.
  bool spin_briefly(const auto& has_news) {
    const bool found = spin(spin_, has_news);
    spin_ = found || ++failed_spins_ % 128 == 0 ? longest_spin : spin_ / 2;
    return found;
  }

  bool linger(const auto& has_news) {
    const std::uint64_t start = host_ticks();
    if (shares_cores_ || is_long_wait_ || start < crowded_until_) {
      return false;
    }
    while (host_ticks() - start < longest_lingering && !offer_core()) {
      if (spin(between_offers, has_news)) {
        return true;
      }
    }
    return false;
  }

  // Lets another thread have the core. True if one made real use of it.
  bool offer_core();
  void relax() const;

  bool shares_cores_;
  bool is_long_wait_ = false;  // A whole sleep has gone by without news.
  std::uint64_t spin_ = longest_spin;
  std::uint64_t failed_spins_ = 0;
  std::uint64_t crowded_until_ = 0;
};

}  // namespace mupi::engine
