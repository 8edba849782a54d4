// The kinds of parameters that address a message.
#pragma once

#include "libmupi/comm/communicator.hpp"
#include "libmupi/support/constants.hpp"
#include "mpi_shim/error_handlers.hpp"
#include "mpi_shim/kinds/basic.hpp"

namespace mupi::shim {

[[noreturn, gnu::cold]] void refuse_peer(int rank, int size, const char* name);

inline int to_dest(int rank, Member comm, const char* name) {
  const int size = comm->peers().size();
  if ((rank < 0 || rank >= size) && rank != proc_null) [[unlikely]] {
    refuse_peer(rank, size, name);
  }
  return rank;
}

inline int to_source(int rank, Member comm, const char* name) {
  return rank == any_source ? rank : to_dest(rank, comm, name);
}

inline int to_receive_tag(int tag, const char* name) {
  return tag == any_tag ? tag : to_non_negative<ErrorClass::tag>(tag, name);
}

// The place where the program wants a matched message's handle.
struct NewMessage {
  MPI_Message* handle;
  ErrorTarget target;
};

inline NewMessage to_new_message(MPI_Message* place, ErrorTarget target, const char* name) {
  return {.handle = to_non_null(place, name), .target = target};
}

}  // namespace mupi::shim
