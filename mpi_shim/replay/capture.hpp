// Turns the arguments of a call that has succeeded into the values of a step.
#pragma once

#include <stdexcept>
#include <vector>

#include "libmupi/recording/builder.hpp"
#include "mpi_shim/replay/slots.hpp"

namespace mupi::shim {

// Says why a call cannot be recorded.
struct Unrecordable : std::runtime_error {
  using std::runtime_error::runtime_error;
};

struct CapturedCall {
  std::vector<int> values;
  Word subject = 0;
  Word made = 0;  // The last of the new handles, each of which now has a slot.
};

// `freed` is the handle that the call has ended, if its form has one. It keeps its slot.
CapturedCall capture(const recording::CallForm& form, const Arguments& arguments, Word freed,
                     Slots& slots, recording::Builder& builder);

// In place of the count and the type of an access to a file. A read past the end is one item of no
// size.
void set_bytes(recording::Step& step, std::optional<std::size_t> moved,
               recording::Builder& builder);

}  // namespace mupi::shim
