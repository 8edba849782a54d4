// Carries out one rank's part of a plan, phase by phase.

#include <algorithm>

#include "libmupi/collectives/messages/tasks.hpp"

namespace mupi::collectives::messages {
namespace {

// The schedule has joined the team.
Task phase_task(Schedule& s, const Phase& phase, const Team& team, const Pieces& data,
                Prefix prefix) {
  if (const Rounds* rounds = phase.rounds) {
    return rounds->carrier != nullptr ? rounds->carrier(s, data, data)
                                      : run_rounds(s, *rounds, data, prefix);
  }
  const int root = phase.root_in(team);
  if (phase.tree != nullptr) {
    return run_tree(s, phase, Tree(*phase.tree, team.size, root), data, prefix);
  }
  if (s.rank() == root) {
    return single_send(s, phase.receiver, data.all());
  }
  return s.rank() == phase.receiver ? single_receive(s, root, data.all()) : nothing();
}

// Both phases work on one copy of the data, with room for the padding.
Task run_padded(Schedule& s, const Plan& plan, const Phase& scatter, const Phase& allgather,
                const Pieces& data) {
  const std::optional<Team> team = plan.team_of(scatter, s.rank());
  if (!team) {
    co_return;
  }
  const Scratch room(plan.pieces_of(scatter, *team, data).bytes());
  const Pieces shares(room.data(), room.bytes().size(), team->size);
  s.join(team);
  if (s.rank() == scatter.root_in(*team)) {
    copy_bytes(data.all(), room.bytes());
    std::ranges::fill(room.bytes().subspan(data.bytes()), std::byte{});
  }
  co_await phase_task(s, scatter, *team, shares, {});
  co_await phase_task(s, allgather, *team, shares, {});
  s.join({});
  copy_bytes(room.bytes().first(data.bytes()), data.all());
}

Task run_phases(Schedule& s, const Plan& plan, const Pieces& data, Prefix prefix) {
  for (auto next = plan.phases.begin(); next != plan.phases.end();) {
    const Phase& phase = *next++;
    if (phase.cut == Cut::padded_shares) {
      co_await run_padded(s, plan, phase, *next++, data);
    } else {
      co_await run_phase(s, plan, phase, data, prefix);
    }
  }
}

}  // namespace

Task run_phase(Schedule& s, const Plan& plan, const Phase& phase, const Pieces& data,
               Prefix prefix) {
  const std::optional<Team> team = plan.team_of(phase, s.rank());
  if (!team || team->size == 1) {
    co_return;
  }
  const Pieces pieces = plan.pieces_of(phase, *team, data);
  s.join(team);
  co_await phase_task(s, phase, *team, pieces, prefix);
  s.join({});
}

// Most plans have one phase, and a million ranks would notice the frames that it does not need.
Task run_plan(Schedule& s, const Plan& plan, const Pieces& data, Prefix prefix) {
  const Phase* phase = plan.only_phase();
  return phase != nullptr ? phase_task(s, *phase, {.size = plan.ranks}, data, prefix)
                          : run_phases(s, plan, data, prefix);
}

Task run_and_keep(Schedule& s, const Plan& plan, const Pieces& data, Range kept, Space result) {
  co_await run_plan(s, plan, data);
  copy_bytes(data.range(kept), result);
}

}  // namespace mupi::collectives::messages
