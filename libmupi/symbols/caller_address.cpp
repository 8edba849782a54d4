#include "libmupi/symbols/caller_address.hpp"

#include "libmupi/simulation.hpp"
#include "libmupi/support/mix.hpp"
#include "libmupi/symbols/source_lines.hpp"
#include "libmupi/symbols/stack_walk.hpp"

namespace mupi {
namespace {

struct KnownCallers final : Service {
  explicit KnownCallers(Simulation& /*simulation*/) {}
  CallSiteCache sites;
};

std::uint16_t own_layout() {
  return static_cast<std::uint16_t>(mix(0, reinterpret_cast<std::uintptr_t>(&Simulation::current)));
}

}  // namespace

CallerAddress CallerAddress::of_running_rank() {
  CallerAddress caller;
  caller.address_ = simulation().service<KnownCallers>().sites.find(
      __builtin_frame_address(0), [](Backtrace& walk) { walk.capture(); });
  caller.layout_ = own_layout();
  return caller;
}

std::string CallerAddress::at_text() const {
  return layout_ == own_layout() ? find_source_place(address_).at_text() : "";
}

}  // namespace mupi
