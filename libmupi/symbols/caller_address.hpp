// Where in the program a rank made a call, in one word that may travel to other workers.
#pragma once

#include <cstdint>
#include <string>

namespace mupi {

class CallerAddress {
 public:
  // A few nanoseconds, once the call site has been seen.
  static CallerAddress of_running_rank();

  // From outside the ranks: " at halo.c:41". Empty if it is unknown, or from another host.
  [[nodiscard]] std::string at_text() const;

 private:
  std::uint64_t address_ : 48 = 0;
  std::uint64_t layout_ : 16 = 0;  // Tells hosts apart, whose code lies at other addresses.
};

}  // namespace mupi
