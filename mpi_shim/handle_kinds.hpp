// The kinds of MPI handles, and how a handle that the program made is encoded: a small index into
// a table of its rank, tagged with the kind. The low bit tells it from a predefined handle, which
// is the address of an object in libmpi.
#pragma once

#include <cstddef>
#include <cstdint>

#include "mpi_shim/open_mpi.hpp"

namespace mupi::shim {

enum class HandleKind : std::uint8_t {
  datatype,
  op,
  comm,
  group,
  request,
  message,
  error_handler,
  info,
  window,
  file,
  session,
};

constexpr HandleKind kind_of(MPI_Datatype /*handle*/) { return HandleKind::datatype; }
constexpr HandleKind kind_of(MPI_Op /*handle*/) { return HandleKind::op; }
constexpr HandleKind kind_of(MPI_Comm /*handle*/) { return HandleKind::comm; }
constexpr HandleKind kind_of(MPI_Group /*handle*/) { return HandleKind::group; }
constexpr HandleKind kind_of(MPI_Request /*handle*/) { return HandleKind::request; }
constexpr HandleKind kind_of(MPI_Message /*handle*/) { return HandleKind::message; }
constexpr HandleKind kind_of(MPI_Errhandler /*handle*/) { return HandleKind::error_handler; }
constexpr HandleKind kind_of(MPI_Info /*handle*/) { return HandleKind::info; }
constexpr HandleKind kind_of(MPI_Win /*handle*/) { return HandleKind::window; }
constexpr HandleKind kind_of(MPI_File /*handle*/) { return HandleKind::file; }
constexpr HandleKind kind_of(MPI_Session /*handle*/) { return HandleKind::session; }

inline constexpr unsigned handle_tag_bits = 5;

constexpr std::uintptr_t handle_tag(HandleKind kind) {
  return (static_cast<std::uintptr_t>(kind) << 1U) | 1U;
}

inline bool is_user_handle(HandleKind kind, const void* handle) {
  return reinterpret_cast<std::uintptr_t>(handle) % (1U << handle_tag_bits) == handle_tag(kind);
}

inline std::size_t handle_index(const void* handle) {
  return reinterpret_cast<std::uintptr_t>(handle) >> handle_tag_bits;
}

inline void* user_handle(HandleKind kind, std::size_t index) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr): the binary interface makes handles pointers.
  return reinterpret_cast<void*>((index << handle_tag_bits) | handle_tag(kind));
}

}  // namespace mupi::shim
