// The kinds of parameters that are sessions.
#pragma once

#include "mpi_shim/handles.hpp"

namespace mupi::shim {

struct Session {
  int thread_level = MPI_THREAD_SINGLE;
};

using Sessions = Handles<MPI_Session, Session>;

inline MPI_Session to_session(MPI_Session session, const char* name) {
  Sessions::get(session, name);
  return session;
}

}  // namespace mupi::shim
