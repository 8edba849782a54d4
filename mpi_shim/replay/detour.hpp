// Under --record, the way from an entry point to the recorder.
#pragma once

#include <cstdint>
#include <initializer_list>

#include "libmupi/simulation.hpp"

namespace mupi::shim {

// Every argument of an MPI function is an integer or a pointer, and is passed as one of these.
using Word = std::intptr_t;

template <class T>
Word word_of(T* pointer) {
  return reinterpret_cast<Word>(pointer);
}
inline Word word_of(Word number) { return number; }

inline constinit bool is_recording = false;

// Calls that the simulator makes itself are not the program's.
inline bool is_to_be_recorded() { return is_recording && simulation().locals().call == nullptr; }

// Makes the call, and adds it to the running rank's recording.
int record_call(const char* name, void* function, const void* return_address,
                std::initializer_list<Word> arguments);

}  // namespace mupi::shim
