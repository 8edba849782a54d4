// Whether the running rank may call MPI: from MPI_Init to MPI_Finalize, and while it has a session.
// Entry points ask only the phase among its locals, so that one is `initialized` in both cases.
#pragma once

#include "libmupi/rank_locals.hpp"

namespace mupi::shim {

// As MPI_Init and MPI_Finalize alone have left it.
Phase world_phase();
void set_world_phase(Phase phase);

void note_session_opened();
void note_session_closed();
bool has_open_session();

}  // namespace mupi::shim
