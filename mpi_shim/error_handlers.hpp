// Error handlers: which one an error goes to, and running it.
#pragma once

#include <string>
#include <string_view>

#include "libmupi/error.hpp"
#include "mpi_shim/handle_kinds.hpp"
#include "mpi_shim/language.hpp"

namespace mupi::shim {

// The communicator, window, file or session whose handler takes an error. The handle need not be
// valid.
class ErrorTarget {
 public:
  // NOLINTBEGIN(google-explicit-constructor): each of these handles is a target.
  ErrorTarget(MPI_Comm comm) : handle_(comm), kind_(HandleKind::comm) {}
  ErrorTarget(MPI_Win window) : handle_(window), kind_(HandleKind::window) {}
  ErrorTarget(MPI_File file) : handle_(file), kind_(HandleKind::file) {}
  ErrorTarget(MPI_Session session) : handle_(session), kind_(HandleKind::session) {}
  // For a call that is given the handler of the object that it makes.
  ErrorTarget(MPI_Errhandler handler) : handle_(handler), kind_(HandleKind::error_handler) {}
  // For a call that frees the handle.
  template <class Handle>
  ErrorTarget(Handle** place) : ErrorTarget(place != nullptr ? *place : nullptr) {}
  // NOLINTEND(google-explicit-constructor)

  [[nodiscard]] void* handle() const { return handle_; }
  [[nodiscard]] HandleKind kind() const { return kind_; }

 private:
  void* handle_;
  HandleKind kind_;
};

// An error for another handler than that of the call's arguments, such as a request's.
class RoutedError final : public MpiError {
 public:
  RoutedError(ErrorTarget target, const MpiError& error, bool in_status = false)
      : MpiError(error), target_(target), in_status_(in_status) {}
  [[nodiscard]] ErrorTarget target() const { return target_; }
  // The handler gets the error itself, but the call returns MPI_ERR_IN_STATUS.
  [[nodiscard]] bool in_status() const { return in_status_; }

 private:
  ErrorTarget target_;
  bool in_status_;
};

// Handlers are a function and little else, so they are kept until the rank ends, one for each
// function, and need no counting.
MPI_Errhandler make_error_handler(HandleKind kind, void* function, Language language);
// Throws unless the handler is predefined or one of the rank's.
void check_error_handler(MPI_Errhandler handler, const char* name);
// Throws if the handler was made for another kind of object.
void check_error_handler_kind(MPI_Errhandler handler, HandleKind kind);

MPI_Errhandler error_handler_of(ErrorTarget target);
// It checks the handler's kind.
void set_error_handler(ErrorTarget target, MPI_Errhandler handler);
// A new communicator takes its parent's handler, and a new file that of MPI_FILE_NULL.
void inherit_error_handler(ErrorTarget made, ErrorTarget parent);

// Runs the target's handler, or for an invalid target that of MPI_COMM_WORLD or MPI_FILE_NULL.
void run_error_handler(ErrorTarget target, int code, std::string_view text);

}  // namespace mupi::shim
