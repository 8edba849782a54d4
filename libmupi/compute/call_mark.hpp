// What tells a call from others in a way that holds from one run of a program to the next.
#pragma once

#include <array>
#include <cstdint>

namespace mupi {

// By how surely the call comes at the same point of every run.
enum class CallKind : std::uint8_t {
  none,
  loose,  // Polls, clocks, sleeps and prints, whose number or order depends on timing.
  ordinary,
  collective,
};

struct CallMark {
  CallKind kind = CallKind::none;
  std::uint16_t name = 0;  // A hash of the name.
  std::uint16_t site = 0;  // A hash of the name and of the place in the program.
};

class CallMarker {
 public:
  // The name must last, as it is remembered by its address.
  CallMark mark(const char* call, std::uintptr_t return_address);

 private:
  struct Known {
    const char* call = nullptr;
    CallMark mark;
  };
  std::array<Known, 61> known_{};
};

}  // namespace mupi
