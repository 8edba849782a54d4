#include "mpi_shim/predefined.hpp"

#include <utility>

// libmpi has these, but mpi.h hides them: MPI 3.0 removed the bounds and the C++ bindings, and the
// rest depend on the compilers that Open MPI was built with.
extern "C" {
OMPI_DECLSPEC extern ompi_predefined_datatype_t ompi_mpi_lb;
OMPI_DECLSPEC extern ompi_predefined_datatype_t ompi_mpi_ub;
#if OMPI_MAJOR_VERSION >= 5
[[gnu::weak]] OMPI_DECLSPEC extern ompi_predefined_datatype_t ompi_mpi_short_float;
[[gnu::weak]] OMPI_DECLSPEC extern ompi_predefined_datatype_t ompi_mpi_c_short_float_complex;
[[gnu::weak]] OMPI_DECLSPEC extern ompi_predefined_datatype_t ompi_mpi_cxx_sfltcplex;
#else
OMPI_DECLSPEC extern ompi_predefined_errhandler_t ompi_mpi_errors_throw_exceptions;
#endif
}

namespace mupi::shim {
namespace {
namespace predefined {

constexpr auto datatypes = std::to_array<Predefined>({
    {&ompi_mpi_datatype_null, "MPI_DATATYPE_NULL"},
    {&ompi_mpi_byte, "MPI_BYTE"},
    {&ompi_mpi_packed, "MPI_PACKED"},
    {&ompi_mpi_ub, "MPI_UB"},
    {&ompi_mpi_lb, "MPI_LB"},
    {&ompi_mpi_character, "MPI_CHARACTER"},
    {&ompi_mpi_logical, "MPI_LOGICAL"},
    {&ompi_mpi_integer, "MPI_INTEGER"},
    {&ompi_mpi_integer1, "MPI_INTEGER1"},
    {&ompi_mpi_integer2, "MPI_INTEGER2"},
    {&ompi_mpi_integer4, "MPI_INTEGER4"},
    {&ompi_mpi_integer8, "MPI_INTEGER8"},
    {&ompi_mpi_integer16, "MPI_INTEGER16"},
    {&ompi_mpi_real, "MPI_REAL"},
    {&ompi_mpi_real4, "MPI_REAL4"},
    {&ompi_mpi_real8, "MPI_REAL8"},
    {&ompi_mpi_real16, "MPI_REAL16"},
    {&ompi_mpi_dblprec, "MPI_DOUBLE_PRECISION"},
    {&ompi_mpi_cplex, "MPI_COMPLEX"},
    {&ompi_mpi_complex8, "MPI_COMPLEX8"},
    {&ompi_mpi_complex16, "MPI_COMPLEX16"},
    {&ompi_mpi_complex32, "MPI_COMPLEX32"},
    {&ompi_mpi_dblcplex, "MPI_DOUBLE_COMPLEX"},
    {&ompi_mpi_2real, "MPI_2REAL"},
    {&ompi_mpi_2dblprec, "MPI_2DOUBLE_PRECISION"},
    {&ompi_mpi_2integer, "MPI_2INTEGER"},
    {&ompi_mpi_2cplex, "MPI_2COMPLEX"},
    {&ompi_mpi_2dblcplex, "MPI_2DOUBLE_COMPLEX"},
    {nullptr, "MPI_REAL2"},
    {&ompi_mpi_logical1, "MPI_LOGICAL1"},
    {&ompi_mpi_logical2, "MPI_LOGICAL2"},
    {&ompi_mpi_logical4, "MPI_LOGICAL4"},
    {&ompi_mpi_logical8, "MPI_LOGICAL8"},
    {&ompi_mpi_wchar, "MPI_WCHAR"},
    {&ompi_mpi_char, "MPI_CHAR"},
    {&ompi_mpi_unsigned_char, "MPI_UNSIGNED_CHAR"},
    {&ompi_mpi_signed_char, "MPI_SIGNED_CHAR"},
    {&ompi_mpi_short, "MPI_SHORT"},
    {&ompi_mpi_unsigned_short, "MPI_UNSIGNED_SHORT"},
    {&ompi_mpi_int, "MPI_INT"},
    {&ompi_mpi_unsigned, "MPI_UNSIGNED"},
    {&ompi_mpi_long, "MPI_LONG"},
    {&ompi_mpi_unsigned_long, "MPI_UNSIGNED_LONG"},
    {&ompi_mpi_long_long_int, "MPI_LONG_LONG_INT"},
    {&ompi_mpi_unsigned_long_long, "MPI_UNSIGNED_LONG_LONG"},
    {&ompi_mpi_float, "MPI_FLOAT"},
    {&ompi_mpi_double, "MPI_DOUBLE"},
    {&ompi_mpi_long_double, "MPI_LONG_DOUBLE"},
    {&ompi_mpi_float_int, "MPI_FLOAT_INT"},
    {&ompi_mpi_double_int, "MPI_DOUBLE_INT"},
    {&ompi_mpi_longdbl_int, "MPI_LONG_DOUBLE_INT"},
    {&ompi_mpi_long_int, "MPI_LONG_INT"},
    {&ompi_mpi_2int, "MPI_2INT"},
    {&ompi_mpi_short_int, "MPI_SHORT_INT"},
    {&ompi_mpi_cxx_bool, "MPI_CXX_BOOL"},
    {&ompi_mpi_cxx_cplex, "MPI_CXX_FLOAT_COMPLEX"},
    {&ompi_mpi_cxx_dblcplex, "MPI_CXX_DOUBLE_COMPLEX"},
    {&ompi_mpi_cxx_ldblcplex, "MPI_CXX_LONG_DOUBLE_COMPLEX"},
    {&ompi_mpi_int8_t, "MPI_INT8_T"},
    {&ompi_mpi_uint8_t, "MPI_UINT8_T"},
    {&ompi_mpi_int16_t, "MPI_INT16_T"},
    {&ompi_mpi_uint16_t, "MPI_UINT16_T"},
    {&ompi_mpi_int32_t, "MPI_INT32_T"},
    {&ompi_mpi_uint32_t, "MPI_UINT32_T"},
    {&ompi_mpi_int64_t, "MPI_INT64_T"},
    {&ompi_mpi_uint64_t, "MPI_UINT64_T"},
    {&ompi_mpi_aint, "MPI_AINT"},
    {&ompi_mpi_offset, "MPI_OFFSET"},
    {&ompi_mpi_c_bool, "MPI_C_BOOL"},
    {&ompi_mpi_c_float_complex, "MPI_C_COMPLEX"},
    {&ompi_mpi_c_double_complex, "MPI_C_DOUBLE_COMPLEX"},
    {&ompi_mpi_c_long_double_complex, "MPI_C_LONG_DOUBLE_COMPLEX"},
    {&ompi_mpi_count, "MPI_COUNT"},
#if OMPI_MAJOR_VERSION >= 5
    {&ompi_mpi_complex4, "MPI_COMPLEX4"},
    {&ompi_mpi_short_float, "MPIX_SHORT_FLOAT"},
    {&ompi_mpi_c_short_float_complex, "MPIX_C_SHORT_FLOAT_COMPLEX"},
    {&ompi_mpi_cxx_sfltcplex, "MPIX_CXX_SHORT_FLOAT_COMPLEX"},
#endif
});

constexpr auto ops = std::to_array<Predefined>({
    {&ompi_mpi_op_null, "MPI_OP_NULL"},
    {&ompi_mpi_op_max, "MPI_MAX"},
    {&ompi_mpi_op_min, "MPI_MIN"},
    {&ompi_mpi_op_sum, "MPI_SUM"},
    {&ompi_mpi_op_prod, "MPI_PROD"},
    {&ompi_mpi_op_land, "MPI_LAND"},
    {&ompi_mpi_op_band, "MPI_BAND"},
    {&ompi_mpi_op_lor, "MPI_LOR"},
    {&ompi_mpi_op_bor, "MPI_BOR"},
    {&ompi_mpi_op_lxor, "MPI_LXOR"},
    {&ompi_mpi_op_bxor, "MPI_BXOR"},
    {&ompi_mpi_op_maxloc, "MPI_MAXLOC"},
    {&ompi_mpi_op_minloc, "MPI_MINLOC"},
    {&ompi_mpi_op_replace, "MPI_REPLACE"},
    {&ompi_mpi_op_no_op, "MPI_NO_OP"},
});

constexpr auto comms = std::to_array<Predefined>({
    {&ompi_mpi_comm_world, "MPI_COMM_WORLD"},
    {&ompi_mpi_comm_self, "MPI_COMM_SELF"},
    {&ompi_mpi_comm_null, "MPI_COMM_NULL"},
});

constexpr auto groups = std::to_array<Predefined>({
    {&ompi_mpi_group_null, "MPI_GROUP_NULL"},
    {&ompi_mpi_group_empty, "MPI_GROUP_EMPTY"},
});

constexpr auto requests = std::to_array<Predefined>({
    {&ompi_request_null, "MPI_REQUEST_NULL"},
});

constexpr auto messages = std::to_array<Predefined>({
    {&ompi_message_null, "MPI_MESSAGE_NULL"},
    {&ompi_message_no_proc, "MPI_MESSAGE_NO_PROC"},
});

constexpr auto error_handlers = std::to_array<Predefined>({
    {&ompi_mpi_errhandler_null, "MPI_ERRHANDLER_NULL"},
    {&ompi_mpi_errors_are_fatal, "MPI_ERRORS_ARE_FATAL"},
    {&ompi_mpi_errors_return, "MPI_ERRORS_RETURN"},
#if OMPI_MAJOR_VERSION >= 5
    {&ompi_mpi_errors_abort, "MPI_ERRORS_ABORT"},
#else
    {&ompi_mpi_errors_throw_exceptions, "MPI::ERRORS_THROW_EXCEPTIONS"},
#endif
});

constexpr auto infos = std::to_array<Predefined>({
    {&ompi_mpi_info_null, "MPI_INFO_NULL"},
    {&ompi_mpi_info_env, "MPI_INFO_ENV"},
});

constexpr auto windows = std::to_array<Predefined>({
    {&ompi_mpi_win_null, "MPI_WIN_NULL"},
});

constexpr auto files = std::to_array<Predefined>({
    {&ompi_mpi_file_null, "MPI_FILE_NULL"},
});

#if OMPI_MAJOR_VERSION >= 5
constexpr auto sessions = std::to_array<Predefined>({
    {&ompi_mpi_instance_null, "MPI_SESSION_NULL"},
});
#else
constexpr std::span<const Predefined> sessions;
#endif

// In the order of HandleKind.
constexpr auto by_kind =
    std::to_array<std::span<const Predefined>>({datatypes, ops, comms, groups, requests, messages,
                                                error_handlers, infos, windows, files, sessions});

}  // namespace predefined
}  // namespace

std::span<const Predefined> predefined_handles(HandleKind kind) {
  return predefined::by_kind.at(static_cast<std::size_t>(kind));
}

const Predefined& null_handle(HandleKind kind) {
  return kind == HandleKind::comm ? predefined::comms.back() : predefined_handles(kind).front();
}

int PredefinedIndex::search(HandleKind kind, const void* handle) {
  if (!filled_) {
    fill();
  }
  for (std::size_t at = home(handle); slots_.at(at).handle != nullptr; at = (at + 1) % size) {
    if (slots_.at(at).handle == handle && slots_.at(at).kind == kind) {
      // A copy in the executable may belong amid libmpi's objects. The handle in use takes the
      // first place; the one that it displaces moves along its own path, so it is still found.
      std::swap(slots_.at(at), slots_.at(home(handle)));
      return slots_.at(home(handle)).number;
    }
  }
  return -1;
}

void PredefinedIndex::fill() {
  for (std::size_t kind = 0; kind < predefined::by_kind.size(); ++kind) {
    int number = 0;
    for (const Predefined& object : predefined::by_kind.at(kind)) {
      if (object.handle != nullptr) {
        std::size_t at = home(object.handle);
        while (slots_.at(at).handle != nullptr) {
          at = (at + 1) % size;
        }
        slots_.at(at) = {object.handle, static_cast<HandleKind>(kind), number};
      }
      ++number;
    }
  }
  filled_ = true;
}

}  // namespace mupi::shim
