#include "mpi_shim/handles.hpp"

#include <fmt/core.h>

#include <array>

#include "libmupi/error.hpp"
#include "mpi_shim/predefined.hpp"

namespace mupi::shim {
namespace {

struct KindDescription {
  const char* noun;
  ErrorClass error_class;
};

// In the order of HandleKind.
constexpr auto kind_descriptions = std::to_array<KindDescription>({
    {"datatype", ErrorClass::type},
    {"operation", ErrorClass::op},
    {"communicator", ErrorClass::comm},
    {"group", ErrorClass::group},
    {"request", ErrorClass::request},
    {"message", ErrorClass::request},
    {"error handler", ErrorClass::arg},
    {"info object", ErrorClass::info},
    {"window", ErrorClass::win},
    {"file", ErrorClass::file},
#if OMPI_MAJOR_VERSION >= 5
    {"session", ErrorClass{MPI_ERR_SESSION}},
#endif
});

}  // namespace

std::size_t HandleTable::add(std::unique_ptr<Entry> entry) {
  std::size_t index = slots_.size();
  if (used_ == index) {
    slots_.emplace_back();
  } else {
    index = first_free_;
    first_free_ = slots_[index].next_free;
  }
  slots_[index].entry = std::move(entry);
  ++used_;
  return index;
}

std::unique_ptr<HandleTable::Entry> HandleTable::remove(std::size_t index) {
  std::unique_ptr<Entry> entry = std::move(slots_[index].entry);
  slots_[index].next_free = std::exchange(first_free_, static_cast<std::uint32_t>(index));
  if (--used_ == 0) {
    // Each round of a loop then gets the same handles. Unlike clear(), this keeps the memory.
    slots_.erase(slots_.begin(), slots_.end());
  }
  return entry;
}

void refuse_handle(HandleKind kind, const void* handle, const char* name) {
  const auto& [noun, error_class] = kind_descriptions.at(static_cast<std::size_t>(kind));
  if (const int number = predefined_index.find(kind, handle); number >= 0) {
    throw MpiError(error_class, fmt::format("{} is {}, which this call does not take", name,
                                            predefined_handles(kind)[number].name));
  }
  if (is_user_handle(kind, handle)) {
    throw MpiError(error_class, fmt::format("{} is the handle of a freed {}", name, noun));
  }
  throw MpiError(error_class, fmt::format("{} is not a valid {}", name, noun));
}

}  // namespace mupi::shim
