// Packed data that a collective works on: how it is copied, and how two arrays combine.
#pragma once

#include <cstring>
#include <span>
#include <vector>

#include "engine/event.hpp"
#include "libmupi/datatype/buffer.hpp"
#include "libmupi/datatype/operation.hpp"
#include "libmupi/datatype/scratch.hpp"
#include "libmupi/simulation.hpp"
#include "libmupi/support/constants.hpp"

namespace mupi::collectives {

using engine::Bytes;
using Space = std::span<std::byte>;

// The two may overlap.
inline void copy_bytes(Bytes from, Space to) {
  if (!from.empty() && from.data() != to.data()) {
    std::memmove(to.data(), from.data(), from.size());
  }
}

inline void append(std::vector<std::byte>& out, Bytes bytes) {
  out.insert(out.end(), bytes.begin(), bytes.end());
}

inline Scratch copy_of(Bytes bytes) {
  Scratch copy(bytes.size());
  copy_bytes(bytes, copy.bytes());
  return copy;
}

inline Scratch packed(const Buffer& buffer) {
  Scratch copy(buffer.bytes());
  buffer.pack(copy.data());
  return copy;
}

inline Buffer as_buffer(Bytes bytes) { return Buffer::of_bytes(bytes.data(), bytes.size()); }

// One rank's operation and datatype. A user operation needs that rank's memory in place.
class Combiner {
 public:
  Combiner() = default;
  Combiner(const Operation& operation, const Datatype& type) : operation_(operation), type_(type) {}

  // In the owner's fiber or outside any: puts its memory in place. False if it has ended without
  // waiting for its call, which it can do only when no rank is left to read the result.
  [[nodiscard]] bool prepare(Simulation& simulation, Rank owner) const {
    if (!operation_.is_user() || simulation.in_rank()) {
      return true;
    }
    const bool alive = simulation.fibers().is_alive(owner - simulation.engine().first_local());
    if (alive) {
      simulation.visit(owner);
    }
    return alive;
  }
  [[nodiscard]] std::size_t item_bytes() const { return type_ ? type_->size() : 1; }
  // `left` stands for the lower ranks. `out` may be either operand.
  void combine(Bytes left, Bytes right, Space out) const {
    if (!out.empty()) {
      operation_.apply(left.data(), right.data(), out.data(), out.size() / type_->size(), *type_);
    }
  }

 private:
  Operation operation_;
  DatatypePtr type_;
};

}  // namespace mupi::collectives
