// Makes the recording of a larger job from those of smaller ones. docs/replay.md has the rules.
#pragma once

#include <optional>
#include <span>

#include "cli/grow/grid.hpp"
#include "cli/support/text.hpp"

namespace mupi::cli {

struct Growth {
  recording::Recording job;
  // The largest recording as the others predict it.
  recording::Recording check;
  Grid grid;
  Axes periodic = 0;
  std::size_t classes = 0;
  Words trends;
};

// There must be two recordings or more, in order of their ranks. Refuses what it cannot extend.
Growth grow(std::span<const recording::Recording> recordings, Rank ranks,
            const std::optional<Grid>& given);

}  // namespace mupi::cli
