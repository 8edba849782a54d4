// A burst is what a rank computes between two calls. These are the facts of one, and what the
// estimator makes of them. Times are in nanoseconds of the host.
#pragma once

#include <algorithm>
#include <optional>

namespace mupi::compute {

// The part of a burst during which the core's other hardware thread was busy, from 0 to 1.
struct Sharing {
  double part = 0;
  double error = 0;  // Either way.
};

// Threads that do the same work count as so many ranks.
struct TeamPlace {
  int size = 1;
  int index = 0;
};

struct Range {
  double low = 0;
  double high = 0;

  [[nodiscard]] double clamp(double value) const { return std::clamp(value, low, high); }
};

struct JobSize {
  int ranks = 1;
  int local_ranks = 1;
};

struct Burst {
  double time = 0;  // CPU time, at the core's best clock rate.
  int rank = 0;     // Among the worker's.
  Sharing sharing{};
  double usual_sharing_factor = 1;  // In the rest of the program.
  bool cold = false;                // Other ranks have used the cache since this one last ran.
};

struct Estimate {
  double charge = 0;
  double arrears = 0;       // Withheld from the rank's earlier bursts, which are now believed.
  double on_own_core = 0;   // The time without the other hardware thread,
  double in_cache = 0;      // and without the other ranks' use of the cache. At least the charge.
  double doubt = 0;         // How much of the charge may still be the host's.
  int runs_to_believe = 1;  // So many runs would show that `in_cache` is the program's own.
  std::optional<double> sharing_factor{};  // What sharing the core costs this code, if known.
  double saved_by_warming = 0;             // How much longer it would take with a cold cache.
};

}  // namespace mupi::compute
