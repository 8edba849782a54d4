// What travels between the origin and the target of one-sided communication.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

#include "engine/time.hpp"
#include "libmupi/comm/communicator.hpp"
#include "libmupi/datatype/operation.hpp"
#include "libmupi/datatype/scratch.hpp"

namespace mupi::rma {

class Fetch;

enum class Action : std::uint8_t {
  // Requests, which take effect in order of virtual time.
  combine,           // A put is MPI_REPLACE, and a get is MPI_NO_OP with a fetch.
  compare_and_swap,  // The data is the new value and then the expected one.
  lock_shared,
  lock_exclusive,
  unlock,
  post,
  complete,
  // Replies, which are handed over as soon as they are known.
  granted,
  fetched,
  out_of_range,
  through_links,  // From the network model: the data has crossed the links that it shares.
};

struct PacketHead {
  Context window = 0;
  Time arrival{};
  Rank from = 0;
  Rank to = 0;
  std::uint32_t counter = 0;  // The sender's, which keeps requests of equal time in order.
  Action action = Action::combine;
  Operation::Kind operation = Operation::Kind::no_op;
  bool behind_lock = false;   // The origin has not waited for the lock that it asked for.
  std::ptrdiff_t offset = 0;  // From the window's base.
  std::size_t count = 0;      // Of the target's datatype.
  std::size_t bytes = 0;      // How much of that the request touches.
  Fetch* fetch = nullptr;     // The origin's, if it wants what was there.
  // In a request: the reply must stay behind those to earlier fetches. In a reply: a time before
  // which the operation is not complete at the target.
  Time earliest_reply{};
};

struct Packet : engine::Pooled {
  Packet(const PacketHead& its_head, std::size_t bytes) : head(its_head), data(bytes) {}

  PacketHead head;
  DatatypePtr type;  // The layout at the target, for an access to its memory.
  Scratch data;      // Packed.
};

using PacketPtr = std::unique_ptr<Packet>;

}  // namespace mupi::rma
