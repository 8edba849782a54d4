// Persistent requests: making those of sends and receives, and starting any.
#include "libmupi/p2p/calls.hpp"
#include "mpi_shim/attached_buffer.hpp"
#include "mpi_shim/kinds/request.hpp"
#include "mpi_shim/request_race.hpp"

namespace mupi::shim::calls {
namespace {

// The program may free the communicator and the datatype while the request lives.
class Transfer : public Starter {
 public:
  Transfer(const Buffer& buffer, int peer, int tag, Member comm)
      : buffer_(buffer),
        type_(buffer.type),
        comm_{.communicator = comm->shared_from_this(), .rank = comm.rank},
        peer_(peer),
        tag_(tag) {}

 protected:
  RequestPtr start_send(SendMode mode) {
    check_send_mode(mode, buffer_, peer_);
    return p2p::isend(comm_.member(), buffer_, peer_, tag_, mode);
  }
  RequestPtr start_receive() { return p2p::ireceive(comm_.member(), buffer_, peer_, tag_); }

 private:
  Buffer buffer_;
  DatatypePtr type_;
  Membership comm_;
  int peer_;
  int tag_;
};

template <SendMode mode>
class PersistentSend final : public Transfer {
 public:
  using Transfer::Transfer;
  RequestPtr start() override { return start_send(mode); }
};

class PersistentReceive final : public Transfer {
 public:
  using Transfer::Transfer;
  RequestPtr start() override { return start_receive(); }
};

template <SendMode mode>
void send_init(const Buffer& buffer, int dest, int tag, Member comm, NewRequest request) {
  request.set_persistent(std::make_unique<PersistentSend<mode>>(buffer, dest, tag, comm));
}

void recv_init(const Buffer& buffer, int source, int tag, Member comm, NewRequest request) {
  request.set_persistent(std::make_unique<PersistentReceive>(buffer, source, tag, comm));
}

RequestEntry& startable(MPI_Request request) {
  RequestEntry& entry = Requests::get(request, "request");
  if (entry.starter == nullptr || entry.active != nullptr) {
    throw RoutedError(entry.target, {ErrorClass::request, entry.starter == nullptr
                                                              ? "request is not persistent"
                                                              : "request is already active"});
  }
  return entry;
}

void start(MPI_Request request) {
  RequestEntry& entry = startable(request);
  RequestRace::note_change(request);
  try {
    entry.active = entry.starter->start();
  } catch (const MpiError& error) {
    throw RoutedError(entry.target, error);
  }
}

void startall(std::span<MPI_Request> requests) {
  for (MPI_Request request : requests) {
    startable(request);
  }
  for (MPI_Request request : requests) {
    start(request);
  }
}

}  // namespace
}  // namespace mupi::shim::calls

#include "mpi_shim/entries/persistent.inc"
