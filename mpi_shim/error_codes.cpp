#include "mpi_shim/error_codes.hpp"

#include <fmt/core.h>

#include <array>
#include <vector>

#include "libmupi/error.hpp"
#include "libmupi/simulation.hpp"
#include "mpi_shim/open_mpi.hpp"

namespace mupi::shim {
namespace {

// By number.
constexpr auto class_texts = std::to_array<const char*>({
    "MPI_SUCCESS: no error",
    "MPI_ERR_BUFFER: bad buffer",
    "MPI_ERR_COUNT: bad count",
    "MPI_ERR_TYPE: bad datatype",
    "MPI_ERR_TAG: bad tag",
    "MPI_ERR_COMM: bad communicator",
    "MPI_ERR_RANK: bad rank",
    "MPI_ERR_REQUEST: bad request",
    "MPI_ERR_ROOT: bad root",
    "MPI_ERR_GROUP: bad group",
    "MPI_ERR_OP: bad operation",
    "MPI_ERR_TOPOLOGY: bad topology",
    "MPI_ERR_DIMS: bad dimensions",
    "MPI_ERR_ARG: bad argument",
    "MPI_ERR_UNKNOWN: unknown error",
    "MPI_ERR_TRUNCATE: message truncated",
    "MPI_ERR_OTHER: an error of no other class",
    "MPI_ERR_INTERN: error inside the library",
    "MPI_ERR_IN_STATUS: each status holds its error",
    "MPI_ERR_PENDING: the request has not ended",
    "MPI_ERR_ACCESS: access denied",
    "MPI_ERR_AMODE: bad access mode",
    "MPI_ERR_ASSERT: bad assertion",
    "MPI_ERR_BAD_FILE: bad file name",
    "MPI_ERR_BASE: bad base address",
    "MPI_ERR_CONVERSION: a data conversion function failed",
    "MPI_ERR_DISP: bad displacement",
    "MPI_ERR_DUP_DATAREP: the data representation is already registered",
    "MPI_ERR_FILE_EXISTS: the file exists",
    "MPI_ERR_FILE_IN_USE: the file is in use",
    "MPI_ERR_FILE: bad file handle",
    "MPI_ERR_INFO_KEY: bad info key",
    "MPI_ERR_INFO_NOKEY: no such info key",
    "MPI_ERR_INFO_VALUE: bad info value",
    "MPI_ERR_INFO: bad info object",
    "MPI_ERR_IO: input or output failed",
    "MPI_ERR_KEYVAL: bad attribute key",
    "MPI_ERR_LOCKTYPE: bad lock type",
    "MPI_ERR_NAME: no such service name",
    "MPI_ERR_NO_MEM: out of memory",
    "MPI_ERR_NOT_SAME: the ranks' arguments differ",
    "MPI_ERR_NO_SPACE: no space left",
    "MPI_ERR_NO_SUCH_FILE: no such file",
    "MPI_ERR_PORT: bad port",
    "MPI_ERR_QUOTA: quota exceeded",
    "MPI_ERR_READ_ONLY: the file is read-only",
    "MPI_ERR_RMA_CONFLICT: accesses to the window conflict",
    "MPI_ERR_RMA_SYNC: wrong synchronisation of the window",
    "MPI_ERR_SERVICE: bad service name",
    "MPI_ERR_SIZE: bad size",
    "MPI_ERR_SPAWN: spawning failed",
    "MPI_ERR_UNSUPPORTED_DATAREP: unsupported data representation",
    "MPI_ERR_UNSUPPORTED_OPERATION: unsupported operation",
    "MPI_ERR_WIN: bad window",
    "MPI_T_ERR_MEMORY: out of memory",
    "MPI_T_ERR_NOT_INITIALIZED: the tool interface is not initialised",
    "MPI_T_ERR_CANNOT_INIT: the tool interface cannot be initialised",
    "MPI_T_ERR_INVALID_INDEX: bad index",
    "MPI_T_ERR_INVALID_ITEM: bad item",
    "MPI_T_ERR_INVALID_HANDLE: bad handle",
    "MPI_T_ERR_OUT_OF_HANDLES: no handles left",
    "MPI_T_ERR_OUT_OF_SESSIONS: no sessions left",
    "MPI_T_ERR_INVALID_SESSION: bad session",
    "MPI_T_ERR_CVAR_SET_NOT_NOW: the variable cannot be set now",
    "MPI_T_ERR_CVAR_SET_NEVER: the variable can never be set",
    "MPI_T_ERR_PVAR_NO_STARTSTOP: the variable cannot be started or stopped",
    "MPI_T_ERR_PVAR_NO_WRITE: the variable cannot be written",
    "MPI_T_ERR_PVAR_NO_ATOMIC: the variable cannot be read and reset at once",
    "MPI_ERR_RMA_RANGE: the access lies outside the window",
    "MPI_ERR_RMA_ATTACH: the memory cannot be attached",
    "MPI_ERR_RMA_FLAVOR: the window has the wrong flavour",
    "MPI_ERR_RMA_SHARED: the memory cannot be shared",
    "MPI_T_ERR_INVALID: bad use of the tool interface",
    "MPI_T_ERR_INVALID_NAME: no such name",
#if OMPI_MAJOR_VERSION >= 5
    "MPI_ERR_PROC_ABORTED: a peer has aborted",
    "MPI_ERR_PROC_FAILED: a peer has failed",
    "MPI_ERR_PROC_FAILED_PENDING: a possible sender has failed",
    "MPI_ERR_REVOKED: the communicator is revoked",
    "MPI_ERR_SESSION: bad session",
    "MPI_ERR_VALUE_TOO_LARGE: the value is too large to store",
#endif
});
static_assert(
    std::string_view(class_texts[MPI_T_ERR_INVALID_NAME]).starts_with("MPI_T_ERR_INVALID_NAME"));

struct AddedCode {
  int error_class;
  std::string text;
};

// They follow MPI_ERR_LASTCODE, classes and codes in one sequence.
struct AddedCodes final : RankPart {
  std::vector<AddedCode> codes;
  int last_used = MPI_ERR_LASTCODE;
};

AddedCodes& added_codes() { return simulation().state().part<AddedCodes>(); }

AddedCode* find_added_code(int code) {
  if (code <= MPI_ERR_LASTCODE || code > added_codes().last_used) {
    return nullptr;
  }
  return &added_codes().codes[code - MPI_ERR_LASTCODE - 1];
}

bool is_standard_class(int code) {
  return code >= 0 && code < static_cast<int>(class_texts.size());
}

int append_code(int error_class) {
  added_codes().codes.push_back({error_class, {}});
  return ++added_codes().last_used;
}

}  // namespace

bool is_error_code(int code) {
  return is_standard_class(code) || code == MPI_ERR_LASTCODE || find_added_code(code) != nullptr;
}

int error_class_of(int code) {
  if (const AddedCode* added = find_added_code(code)) {
    return added->error_class;
  }
  return is_error_code(code) ? code : MPI_ERR_UNKNOWN;
}

std::string error_text(int code) {
  if (const AddedCode* added = find_added_code(code)) {
    return added->text;
  }
  return class_texts.at(is_standard_class(code) ? code : MPI_ERR_UNKNOWN);
}

int add_error_class() { return append_code(added_codes().last_used + 1); }

int add_error_code(int error_class) {
  if (!is_error_code(error_class) || error_class_of(error_class) != error_class) {
    throw MpiError(ErrorClass::arg,
                   fmt::format("errorclass is {}, which is no error class", error_class));
  }
  return append_code(error_class);
}

void set_error_text(int code, std::string_view text) {
  AddedCode* added = find_added_code(code);
  if (added == nullptr) {
    throw MpiError(ErrorClass::arg,
                   fmt::format("errorcode is {}, which the program has not added", code));
  }
  if (text.size() >= MPI_MAX_ERROR_STRING) {
    throw MpiError(ErrorClass::arg, fmt::format("string has {} characters, and the limit is {}",
                                                text.size(), MPI_MAX_ERROR_STRING - 1));
  }
  added->text = text;
}

int& last_used_error_code() { return added_codes().last_used; }

}  // namespace mupi::shim
