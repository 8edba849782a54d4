#include "mpi_shim/kinds/op.hpp"

#include <fmt/core.h>

#include <optional>

#include "libmupi/datatype/recipe.hpp"
#include "mpi_shim/cxx_bindings.hpp"
#include "mpi_shim/entry.hpp"
#include "mpi_shim/fortran_handles.hpp"
#include "mpi_shim/handles.hpp"
#include "mpi_shim/kinds/datatype.hpp"
#include "mpi_shim/notes.hpp"
#include "mpi_shim/startup/spin_sampler.hpp"

namespace mupi::shim {
namespace {

using Ops = Handles<MPI_Op, Operation>;

// The handle that a user's function is given. If the program has freed its own while the reduction
// was under way, the function gets one that lasts for the call.
class OperandHandle {
 public:
  explicit OperandHandle(const Datatype& type) : handle_(handle_of(type)) {
    if (!type.is_predefined() &&
        (find_entry(handle_) == nullptr || &to_any_datatype(handle_, "datatype") != &type)) {
      handle_ = add_datatype(make_datatype(type.recipe()), true);
      temporary_ = true;
    }
  }
  OperandHandle(const OperandHandle&) = delete;
  OperandHandle& operator=(const OperandHandle&) = delete;
  ~OperandHandle() {
    if (temporary_) {
      remove_datatype(handle_);
    }
  }

  [[nodiscard]] MPI_Datatype get() const { return handle_; }

 private:
  MPI_Datatype handle_;
  bool temporary_ = false;
};

template <class TypeHandle, class... More>
void run_user_function(Operation::Function function, void* in, void* inout, int count,
                       TypeHandle type, More... more) {
  const UnbrokenScope unbroken;  // The collective is half done.
  // Between fibers there is no rank whose clock could be charged.
  std::optional<CallbackScope> scope;
  if (simulation().in_rank()) {
    scope.emplace();
  }
  reinterpret_cast<void (*)(void*, void*, int*, TypeHandle*, More...)>(function)(in, inout, &count,
                                                                                 &type, more...);
}

void call_c_operation(Operation::Function function, void* in, void* inout, int count,
                      const Datatype& type) {
  run_user_function(function, in, inout, count, OperandHandle(type).get());
}

void call_fortran_operation(Operation::Function function, void* in, void* inout, int count,
                            const Datatype& type) {
  run_user_function(function, in, inout, count, to_fortran(OperandHandle(type).get()));
}

void call_cxx_operation(Operation::Function function, void* in, void* inout, int count,
                        const Datatype& type) {
  static auto* const intercept = cxx_bindings_function<void()>("ompi_mpi_cxx_op_intercept");
  run_user_function(intercept, in, inout, count, OperandHandle(type).get(), function);
}

[[noreturn, gnu::cold]] void refuse_operation(const Operation& operation, const char* name,
                                              const char* complaint, const char* subject = "") {
  const char* which =
      predefined_handles(HandleKind::op)[static_cast<std::size_t>(operation.kind())].name;
  throw MpiError(ErrorClass::op,
                 fmt::format("{} is {}, which {}{}", name, which, complaint, subject));
}

}  // namespace

Operation to_op(MPI_Op handle, const char* name) {
  const int number = predefined_number(handle);
  return number > 0 ? Operation(static_cast<Operation::Kind>(number)) : Ops::get(handle, name);
}

void check_fit(const Operation& operation, const Datatype& type, const char* name) {
  if (!operation.fits(type)) [[unlikely]] {
    const auto number = static_cast<std::size_t>(type.element());
    refuse_operation(
        operation, name, "is not defined on ",
        number > 0 ? predefined_handles(HandleKind::datatype)[number].name : "a mix of types");
  }
}

Operation to_reduction(MPI_Op handle, const Datatype& type, const char* name) {
  const Operation operation = to_op(handle, name);
  if (operation.kind() == Operation::Kind::replace || operation.kind() == Operation::Kind::no_op)
      [[unlikely]] {
    refuse_operation(operation, name, "only one-sided calls take");
  }
  if (!operation.is_user() && !type.is_predefined() && !is_fortran_kind(type)) [[unlikely]] {
    refuse_operation(operation, name, "is not defined on derived datatypes");
  }
  check_fit(operation, type, name);
  return operation;
}

MPI_Op add_op(Operation::Function function, bool commutative, Language language) {
  const bool fortran = language == Language::fortran || language == Language::fortran_integer;
  return Ops::add({fortran ? call_fortran_operation : call_c_operation, function, commutative});
}

void set_cxx_function(MPI_Op handle, Operation::Function function) {
  if (Operation* operation = Ops::find(handle)) {
    *operation = {call_cxx_operation, function, operation->is_commutative()};
  }
}

void free_op(MPI_Op& handle, const char* name) {
  if (const Operation operation = to_op(handle, name); !operation.is_user()) {
    refuse_operation(operation, name, "is predefined");
  }
  Ops::take(std::exchange(handle, MPI_OP_NULL));
}

}  // namespace mupi::shim
