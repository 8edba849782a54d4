// Turns addresses of code into functions and source lines, with libdw.
#pragma once

#include <compare>
#include <cstdint>
#include <string>

namespace mupi {

struct SourcePlace {
  std::string file;  // Empty without debug information.
  int line = 0;
  std::string function;  // Empty without symbols.
  std::string offset;    // "app+0x11d4", where there is no line.

  // "halo.c:41"; without debug information "exchange (app+0x11d4)"; empty if nothing is known.
  [[nodiscard]] std::string text() const;
  // The same after " at ", unless it is empty.
  [[nodiscard]] std::string at_text() const;

  auto operator<=>(const SourcePlace&) const = default;
};

// For use outside the ranks. It says what it can without libdw or debug information, and nothing
// for the address zero.
SourcePlace find_source_place(std::uintptr_t address);
// A return address that stands for the place, from now on.
const void* stand_in_for(SourcePlace place);

}  // namespace mupi
