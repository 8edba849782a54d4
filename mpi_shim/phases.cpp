#include "mpi_shim/phases.hpp"

#include "libmupi/simulation.hpp"

namespace mupi::shim {
namespace {

struct OpenSessions final : RankPart {
  int count = 0;
  Phase world_phase = Phase::before_init;  // It counts while there are any.
};

// Null if there are none.
OpenSessions* open_sessions() {
  const RankState* state = simulation().find_state(simulation().rank());
  OpenSessions* sessions = state != nullptr ? state->find<OpenSessions>() : nullptr;
  return sessions != nullptr && sessions->count > 0 ? sessions : nullptr;
}

Phase& place_of_world_phase() {
  OpenSessions* sessions = open_sessions();
  return sessions != nullptr ? sessions->world_phase : simulation().locals().phase;
}

}  // namespace

Phase world_phase() { return place_of_world_phase(); }
void set_world_phase(Phase phase) { place_of_world_phase() = phase; }

void note_session_opened() {
  auto& sessions = simulation().state().part<OpenSessions>();
  if (sessions.count++ == 0) {
    sessions.world_phase = std::exchange(simulation().locals().phase, Phase::initialized);
  }
}

void note_session_closed() {
  auto& sessions = simulation().state().part<OpenSessions>();
  if (--sessions.count == 0) {
    simulation().locals().phase = sessions.world_phase;
  }
}

bool has_open_session() { return open_sessions() != nullptr; }

}  // namespace mupi::shim
