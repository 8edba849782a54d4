#include "mpi_shim/entry.hpp"

#include <fmt/core.h>

#include <new>
#include <optional>

#include "libmupi/process/fault.hpp"
#include "libmupi/process/workers.hpp"
#include "mpi_shim/real_library.hpp"

namespace mupi::shim {
namespace {

struct KeptError {
  ErrorClass error_class;
  std::string text;
  std::optional<ErrorTarget> target;
  bool in_status = false;
};

// No rank blocks between keeping an error and raising it, so one place serves them all.
KeptError& kept_error() {
  static KeptError error{};
  return error;
}

}  // namespace

void* real_function(void*& cache, const char* name) {
  if (Simulation::current != nullptr && host_thread_id() != host_process_id()) {
    abandon_run(fmt::format(
        "{} was called from a kernel thread that no rank has started with pthread_create",
        name[0] == 'P' ? name + 1 : name));
  }
  return library_function(cache, name, "libmpi.so.40");
}

void refuse_phase() {
  const RankLocals& locals = simulation().locals();
  end_run(
      fmt::format("{}: {} was called {}", running_rank_text(), locals.call,
                  locals.phase == Phase::before_init ? "before MPI_Init" : "after MPI_Finalize"));
}

void refuse_call() {
  throw MpiError(ErrorClass::unsupported_operation,
                 fmt::format("mupi does not support {}", simulation().locals().call));
}

void keep_error(const std::exception& error) {
  if (const auto* routed = dynamic_cast<const RoutedError*>(&error)) {
    kept_error() = {routed->error_class(), routed->what(), routed->target(), routed->in_status()};
  } else if (const auto* plain = dynamic_cast<const MpiError*>(&error)) {
    kept_error() = {plain->error_class(), plain->what(), std::nullopt};
  } else if (dynamic_cast<const std::bad_alloc*>(&error) != nullptr) {
    kept_error() = {ErrorClass::no_mem, "the host has no memory left", std::nullopt};
  } else {
    throw;
  }
}

int raise_kept_error(ErrorTarget target) {
  const KeptError error = std::move(kept_error());
  const int code = static_cast<int>(error.error_class);
  run_error_handler(error.target.value_or(target), code, error.text);
  return error.in_status ? MPI_ERR_IN_STATUS : code;
}

}  // namespace mupi::shim
