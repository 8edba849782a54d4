// Deals the ranks of each program to the slots of its hosts, as mpirun does.
#pragma once

#include <span>
#include <vector>

#include "cli/job/mapping.hpp"

namespace mupi::cli {

struct Layout {
  std::vector<int> nodes;  // Of each rank. Empty if there are as many like nodes as the job needs.
  Rank most_slots = 0;     // Of a node.
  Rank most_ranks = 0;
  bool has_too_few_slots = false;
};

// A host has the usual slots unless it says otherwise. Programs without ranks get one for each
// slot.
Layout fill_slots(std::span<Application> applications, const Mapping& mapping, Rank usual_slots);

}  // namespace mupi::cli
