// How the time that the ranks computed on the host became the time that they were charged, and what
// the summary and the report say of it.
#pragma once

#include <string>
#include <vector>

namespace mupi::compute {

// Nanoseconds of the host, summed over the ranks.
struct ComputeFigures {
  double charged = 0;
  // What was put down to the host:
  double without_core = 0;
  double interruptions = 0;
  double core_speed = 0;
  double cache = 0;
  // Of what was charged:
  double in_short_bursts = 0;
  double sharing_unknown = 0;

  void add(const ComputeFigures& other);
  [[nodiscard]] double put_down_to_host() const {
    return without_core + interruptions + core_speed + cache;
  }
};

// The summary's lines. `weight` is the part of all ranks' virtual time that was charged computing.
std::vector<std::string> compute_notes(const ComputeFigures& figures, double weight);
// The report's "measured_compute".
std::string compute_json(const ComputeFigures& figures);

}  // namespace mupi::compute
