// How a message is addressed, and how a receive says which it wants.
#pragma once

#include <cstdint>

#include "libmupi/network/network_model.hpp"
#include "libmupi/support/constants.hpp"

namespace mupi {

struct Envelope {
  std::uint64_t context;
  int source;  // In the communicator.
  int tag;
  Rank from;
  Rank to;
};

struct Pattern {
  std::uint64_t context;
  int source;  // In the communicator, or any_source.
  int tag;     // Or any_tag.
  Rank owner;
};

}  // namespace mupi
