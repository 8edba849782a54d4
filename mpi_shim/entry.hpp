// What every generated entry point is made of: who is calling, whether MPI is initialised, and the
// way from a thrown error to the error handler.
#pragma once

#include <exception>

#include "libmupi/compute/compute_clock.hpp"
#include "libmupi/error.hpp"
#include "mpi_shim/error_handlers.hpp"
#include "mpi_shim/open_mpi.hpp"
#include "mpi_shim/replay/detour.hpp"
#include "mpi_shim/startup/rank_thread.hpp"

namespace mupi::shim {

// The real libmpi's function, for a caller that is no rank. `cache` saves the next look-up. If the
// caller is a kernel thread in a worker, this ends the run instead.
void* real_function(void*& cache, const char* name);

[[noreturn, gnu::cold]] void refuse_phase();
// Throws the error of a call that mupi does not have.
[[noreturn, gnu::cold]] void refuse_call();

inline void require_initialized() {
  if (simulation().locals().phase != Phase::initialized) [[unlikely]] {
    refuse_phase();
  }
}

// An error handler may block or throw, so it must not run inside a catch block. keep_error() is
// called there, and throws on what the program itself threw; raise_kept_error() follows it.
[[gnu::cold]] void keep_error(const std::exception& error);
[[gnu::cold]] int raise_kept_error(ErrorTarget target);

// Leaves the simulator for a callback of the program, which is charged as the rank's own code.
class CallbackScope {
 public:
  CallbackScope() : call_(simulation().locals().call) {
    LanguageScope::reset();
    simulation().locals().call = nullptr;
    simulation().service<ComputeClock>().start();
  }
  CallbackScope(const CallbackScope&) = delete;
  CallbackScope& operator=(const CallbackScope&) = delete;
  ~CallbackScope() {
    simulation().service<ComputeClock>().stop();
    simulation().locals().call = call_;
  }

 private:
  const char* call_;
};

}  // namespace mupi::shim
