// Learns how much one class of bursts is slowed by a busy second hardware thread and by a cold
// cache. Each factor comes from pairs of bursts that ran close together and differ in that alone.
#pragma once

#include <array>
#include <cstddef>
#include <optional>

#include "libmupi/compute/burst.hpp"
#include "libmupi/compute/recent_values.hpp"

namespace mupi::compute {

class Slowdowns {
 public:
  // What a burst would have taken on a core of its own, with its data in the cache.
  struct Correction {
    double on_own_core;
    double likely;
    Range possible;  // A disturbance is not always equally strong.
    std::optional<double> sharing_factor;
  };

  // Takes the factors of similar code, until there are some of its own.
  void start_from(const Slowdowns& similar);
  void learn(const Burst& burst);
  [[nodiscard]] Correction correct(const Burst& burst) const;
  [[nodiscard]] double cache_factor() const { return cache_.value.value_or(1); }

 private:
  struct Factor {
    void add_pair(double ratio);

    std::optional<double> value;
    RecentValues<32> logarithms;
  };
  struct Candidate {
    Burst burst;
    bool free_for_sharing = false;
    bool free_for_cache = false;
  };
  // The bursts of one temperature.
  struct Side {
    template <class Fits>
    Candidate* find_partner(int rank, Fits fits);

    std::array<Candidate, 8> recent{};
    std::size_t added = 0;
    Factor sharing;
  };

  [[nodiscard]] std::optional<double> sharing_factor(bool cold) const;
  [[nodiscard]] double on_own_core(const Burst& burst) const;

  std::array<Side, 2> sides_;  // Warm, then cold.
  Factor cache_;
};

}  // namespace mupi::compute
