// Sends and receives, blocking and nonblocking.
#include "libmupi/p2p/calls.hpp"
#include "mpi_shim/attached_buffer.hpp"
#include "mpi_shim/kinds/request.hpp"

namespace mupi::shim::calls {
namespace {

template <SendMode mode>
void send(const Buffer& buffer, int dest, int tag, Member comm) {
  check_send_mode(mode, buffer, dest);
  p2p::send(comm, buffer, dest, tag, mode);
}

template <SendMode mode>
void isend(const Buffer& buffer, int dest, int tag, Member comm, NewRequest request) {
  check_send_mode(mode, buffer, dest);
  request.set(p2p::isend(comm, buffer, dest, tag, mode));
}

void buffer_attach(void* address, int size) {
  if (address == nullptr && size > 0) {
    refuse_null("buffer", ErrorClass::buffer);
  }
  attach_buffer({static_cast<std::byte*>(address), static_cast<std::size_t>(size)});
}

void buffer_detach(void*& address, int& size) {
  const std::span<std::byte> buffer = detach_buffer();
  address = buffer.data();
  size = static_cast<int>(buffer.size());
}

void recv(const Buffer& buffer, int source, int tag, Member comm, MPI_Status* status) {
  deliver_status(status, p2p::receive(comm, buffer, source, tag));
}

void irecv(const Buffer& buffer, int source, int tag, Member comm, NewRequest request) {
  request.set(p2p::ireceive(comm, buffer, source, tag));
}

[[gnu::always_inline]] inline void sendrecv(const Buffer& outgoing, int dest, int send_tag,
                                            const Buffer& incoming, int source, int receive_tag,
                                            Member comm, MPI_Status* status) {
  deliver_status(status,
                 p2p::sendrecv(comm, outgoing, dest, send_tag, incoming, source, receive_tag));
}

void sendrecv_replace(const Buffer& buffer, int dest, int send_tag, int source, int receive_tag,
                      Member comm, MPI_Status* status) {
  sendrecv(buffer, dest, send_tag, buffer, source, receive_tag, comm, status);
}

#if OMPI_MAJOR_VERSION >= 5
void isendrecv(const Buffer& outgoing, int dest, int send_tag, const Buffer& incoming, int source,
               int receive_tag, Member comm, NewRequest request) {
  request.set(p2p::isendrecv(comm, outgoing, dest, send_tag, incoming, source, receive_tag));
}

void isendrecv_replace(const Buffer& buffer, int dest, int send_tag, int source, int receive_tag,
                       Member comm, NewRequest request) {
  isendrecv(buffer, dest, send_tag, buffer, source, receive_tag, comm, request);
}
#endif

}  // namespace
}  // namespace mupi::shim::calls

#include "mpi_shim/entries/point_to_point.inc"
