// The commands that start ranks on real MPI: two for each level of the network, or whole nodes.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/support/options.hpp"

namespace mupi::cli {

struct Launcher {
  std::string label;  // Of the level, for people.
  Words words;

  [[nodiscard]] Words command(const Words& program) const;
};

// What --launcher and --network-launcher say.
struct LauncherChoice {
  std::optional<Launcher> within_node;
  std::optional<Launcher> between_nodes;
  // That of --launcher, if it holds {nodes}, {ranks} or {ranks_per_node}.
  std::optional<std::string> pattern;

  void declare(Options& options);
  [[nodiscard]] bool is_default() const { return !within_node && !between_nodes; }
  [[nodiscard]] bool can_fill_nodes() const { return pattern.has_value(); }
  // Only if it can.
  [[nodiscard]] Launcher filling(int nodes, int ranks_per_node) const;
  // Within a node and then between nodes, or one for both. By default they are Open MPI's shared
  // memory and its TCP transport on this computer's loopback interface.
  [[nodiscard]] std::vector<Launcher> launchers() const;
};

}  // namespace mupi::cli
