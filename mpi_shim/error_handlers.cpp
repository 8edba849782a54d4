#include "mpi_shim/error_handlers.hpp"

#include <fmt/core.h>

#include "libmupi/process/fault.hpp"
#include "mpi_shim/cxx_bindings.hpp"
#include "mpi_shim/entry.hpp"
#include "mpi_shim/error_codes.hpp"
#include "mpi_shim/fortran_handles.hpp"
#include "mpi_shim/handles.hpp"
#include "mpi_shim/notes.hpp"

namespace mupi::shim {
namespace {

struct UserErrorHandler {
  HandleKind kind;
  void* function;
  Language language;

  bool operator==(const UserErrorHandler&) const = default;
};

using UserErrorHandlers = Handles<MPI_Errhandler, UserErrorHandler>;

bool is_live(ErrorTarget target) {
  void* handle = target.handle();
  if (target.kind() == HandleKind::file) {
    return find_entry(static_cast<MPI_File>(handle)) != nullptr;
  }
  if (target.kind() == HandleKind::window) {
    return find_entry(static_cast<MPI_Win>(handle)) != nullptr;
  }
  if (target.kind() == HandleKind::session) {
    return find_entry(static_cast<MPI_Session>(handle)) != nullptr;
  }
  if (target.kind() == HandleKind::error_handler) {
    auto* handler = static_cast<MPI_Errhandler>(handle);
    return predefined_number(handler) > 0 || find_entry(handler) != nullptr;
  }
  return handle == MPI_COMM_SELF || find_entry(static_cast<MPI_Comm>(handle)) != nullptr;
}

ErrorTarget live_target(ErrorTarget target) {
  if (is_live(target)) {
    return target;
  }
  return target.kind() == HandleKind::file ? ErrorTarget(MPI_FILE_NULL)
                                           : ErrorTarget(MPI_COMM_WORLD);
}

[[noreturn]] void end_with_error(int code, std::string_view text) {
  const std::string class_text = error_text(error_class_of(code));
  const std::string name = code <= MPI_ERR_LASTCODE ? class_text.substr(0, class_text.find(':'))
                                                    : fmt::format("error code {}", code);
  // Like Open MPI, exit with the code, but never with one that reads as success.
  const int exit_code = code % 256 > 0 ? code % 256 : 1;
  end_run(
      fmt::format("{}: {}: {} ({})", running_rank_text(), simulation().locals().call, text, name),
      exit_code);
}

// As MPI_Abort does, the handler that aborts ends the whole job.
bool ends_the_job(MPI_Errhandler handler) {
#if OMPI_MAJOR_VERSION >= 5
  return handler == MPI_ERRORS_ARE_FATAL || handler == MPI_ERRORS_ABORT;
#else
  return handler == MPI_ERRORS_ARE_FATAL;
#endif
}

const char* cxx_invoker(HandleKind kind) {
  if (kind == HandleKind::comm) {
    return "ompi_mpi_cxx_comm_errhandler_invoke";
  }
  return kind == HandleKind::window ? "ompi_mpi_cxx_win_errhandler_invoke"
                                    : "ompi_mpi_cxx_file_errhandler_invoke";
}

void call_user_handler(UserErrorHandler handler, ErrorTarget target, int code) {
  const char* call = simulation().locals().call;
  void* handle = target.kind() == handler.kind ? target.handle() : null_handle(handler.kind).handle;
  const CallbackScope scope;
  if (handler.language == Language::fortran) {
    MPI_Fint number = fortran_handle(handler.kind, handle);
    reinterpret_cast<void (*)(MPI_Fint*, MPI_Fint*)>(handler.function)(&number, &code);
  } else if (handler.language == Language::cxx) {
    cxx_bindings_function<void(void**, int*, const char*, void*)>(cxx_invoker(handler.kind))(
        &handle, &code, call, handler.function);
  } else {
    // Open MPI's handlers get the call's name as their first optional argument.
    reinterpret_cast<void (*)(void**, int*, ...)>(handler.function)(&handle, &code, call, nullptr);
  }
}

}  // namespace

MPI_Errhandler make_error_handler(HandleKind kind, void* function, Language language) {
  const UserErrorHandler wanted{kind, function, language};
  for (std::size_t index = 0;; ++index) {
    auto* handle = static_cast<MPI_Errhandler>(user_handle(HandleKind::error_handler, index));
    const UserErrorHandler* known = UserErrorHandlers::find(handle);
    if (known == nullptr) {
      return UserErrorHandlers::add(wanted);
    }
    if (*known == wanted) {
      return handle;
    }
  }
}

void check_error_handler(MPI_Errhandler handler, const char* name) {
  if (predefined_number(handler) <= 0) {
    UserErrorHandlers::get(handler, name);
  }
}

void check_error_handler_kind(MPI_Errhandler handler, HandleKind kind) {
  const UserErrorHandler* user = UserErrorHandlers::find(handler);
  if (user != nullptr && user->kind != kind) {
    throw MpiError(ErrorClass::arg, "errhandler was made for another kind of object");
  }
}

MPI_Errhandler error_handler_of(ErrorTarget target) {
  if (target.kind() == HandleKind::error_handler) {
    return static_cast<MPI_Errhandler>(target.handle());
  }
  const Notes* attached = find_notes(target.handle());
  if (attached != nullptr && attached->error_handler != nullptr) {
    return attached->error_handler;
  }
  return target.kind() == HandleKind::file ? MPI_ERRORS_RETURN : MPI_ERRORS_ARE_FATAL;
}

void set_error_handler(ErrorTarget target, MPI_Errhandler handler) {
  check_error_handler_kind(handler, target.kind());
  if (handler != error_handler_of(target)) {
    notes(target.handle()).error_handler = handler;
  }
}

void inherit_error_handler(ErrorTarget made, ErrorTarget parent) {
  if (is_user_handle(made.kind(), made.handle())) {
    set_error_handler(made, error_handler_of(parent));
  }
}

void run_error_handler(ErrorTarget target, int code, std::string_view text) {
  target = live_target(target);
  MPI_Errhandler handler = error_handler_of(target);
  if (const UserErrorHandler* user = UserErrorHandlers::find(handler)) {
    call_user_handler(*user, target, code);
  } else if (ends_the_job(handler)) {
    end_with_error(code, text);
  } else if (handler != MPI_ERRORS_RETURN) {
    cxx_bindings_function<void(int*)>("ompi_mpi_cxx_throw_exception")(&code);
  }
}

}  // namespace mupi::shim
