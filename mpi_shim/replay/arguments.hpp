// What the recorder and the player both need to know of a call's arguments.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <span>

#include "libmupi/comm/communicator.hpp"
#include "libmupi/recording/recording.hpp"
#include "mpi_shim/replay/detour.hpp"

namespace mupi::shim {

using recording::Role;

// No MPI function has more.
using Arguments = std::array<Word, 13>;

// On x86-64 a function ignores the arguments that follow its own, and reads an int from a word.
inline int invoke(void* function, const Arguments& arguments) {
  return std::apply(
      [function](auto... words) {
        return reinterpret_cast<int (*)(decltype(words)...)>(function)(words...);
      },
      arguments);
}

template <class Pointer>
Pointer as(Word word) {
  return std::bit_cast<Pointer>(word);
}

// The running rank's view of a communicator or a window. For anything else it is empty.
Member member_of(Word handle);

// Follows a call's arguments in order, and says how long each array is.
class ListLengths {
 public:
  explicit ListLengths(Member subject) : subject_(subject) {}

  void note_length(int length) { given_ = length; }
  void note_list(std::span<const int> list) { before_ = list; }
  // Throws BadRecording if the subject cannot have such an array.
  [[nodiscard]] std::size_t of(Role role) const;

 private:
  Member subject_;
  std::size_t given_ = 0;
  std::span<const int> before_;
};

}  // namespace mupi::shim
