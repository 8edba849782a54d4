#include "libmupi/collectives/plan.hpp"

namespace mupi::collectives {

std::optional<Team> Plan::team_of(const Phase& phase, int rank) const {
  if (phase.scope == Scope::all) {
    return Team{.size = ranks, .turn = phase.turn};
  }
  const int node = nodes.node_of(rank);
  const int start = nodes.start_of(node);
  if (phase.scope == Scope::each_node) {
    return Team{std::min(nodes.start_of(node + 1), ranks) - start, start, 1, phase.turn};
  }
  if (rank != start) {
    return std::nullopt;
  }
  return Team{nodes.node_of(ranks - 1) + 1, nodes.first - nodes.each, nodes.each, phase.turn};
}

Pieces Plan::pieces_of(const Phase& phase, const Team& team, const Pieces& data) const {
  switch (phase.cut) {
    case Cut::as_given:
      return data;
    case Cut::nothing:
      return {};
    case Cut::halves:
      return {data.data(), data.bytes(), 2};
    case Cut::shares:
      return {data.data(), data.bytes(), team.size};
    case Cut::padded_shares:
      return {nullptr, (data.bytes() + team.size - 1) / team.size * team.size, team.size};
    case Cut::team_blocks:
      break;
  }
  return data.regrouped(team.size, [&](int number) {
    return std::clamp(team.first + (number * team.stride), 0, ranks);
  });
}

}  // namespace mupi::collectives
