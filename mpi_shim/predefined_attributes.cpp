#include "mpi_shim/predefined_attributes.hpp"

#include <array>
#include <bit>
#include <climits>

#include "libmupi/simulation.hpp"
#include "mpi_shim/error_codes.hpp"
#include "mpi_shim/kinds/window.hpp"
#include "mpi_shim/startup/own_start.hpp"

namespace mupi::shim {
namespace {

template <class Integer>
void* integer_attribute(const Integer& value, Language language) {
  if (language == Language::c || language == Language::cxx) {
    return const_cast<Integer*>(&value);
  }
  return std::bit_cast<void*>(static_cast<MPI_Aint>(value));
}

// All ranks share these, so asking for one costs a rank no memory.
const int& job_attribute(int keyval) {
  static const std::array<int, MPI_UNIVERSE_SIZE + 1> values = [] {
    std::array<int, MPI_UNIVERSE_SIZE + 1> all{};
    all[MPI_TAG_UB] = INT_MAX;
    all[MPI_HOST] = MPI_PROC_NULL;
    all[MPI_IO] = MPI_ANY_SOURCE;
    all[MPI_WTIME_IS_GLOBAL] = 1;
    all[MPI_APPNUM] = 0;
    all[MPI_UNIVERSE_SIZE] = simulation().config().ranks;
    return all;
  }();
  if (keyval == MPI_APPNUM && own_start() != nullptr) {
    return own_start()->application;
  }
  return keyval == MPI_LASTUSEDCODE ? last_used_error_code() : values.at(keyval);
}

// Whether the key asks if ranks may fail and the others go on.
bool is_fault_tolerance_keyval([[maybe_unused]] int keyval) {
#if OMPI_MAJOR_VERSION >= 5
  return keyval == MPI_FT;
#else
  return false;
#endif
}

}  // namespace

bool is_predefined_keyval(HandleKind kind, int keyval) {
  return (kind == HandleKind::comm && keyval >= MPI_TAG_UB && keyval <= MPI_UNIVERSE_SIZE) ||
         (kind == HandleKind::comm && is_fault_tolerance_keyval(keyval)) ||
         (kind == HandleKind::window && keyval >= MPI_WIN_BASE && keyval <= MPI_WIN_MODEL);
}

void* predefined_attribute(void* handle, int keyval, Language language) {
  if (keyval <= MPI_UNIVERSE_SIZE) {
    return integer_attribute(job_attribute(keyval), language);
  }
  if (is_fault_tolerance_keyval(keyval)) {
    static constexpr int is_tolerant = 0;
    return integer_attribute(is_tolerant, language);
  }
  static constexpr int model = MPI_WIN_UNIFIED;
  const auto& window = to_window(static_cast<MPI_Win>(handle), "win").description();
  switch (keyval) {
    case MPI_WIN_BASE:
      return window.base;
    case MPI_WIN_SIZE:
      return integer_attribute(window.size, language);
    case MPI_WIN_DISP_UNIT:
      return integer_attribute(window.unit, language);
    case MPI_WIN_CREATE_FLAVOR:
      return integer_attribute(window.flavor, language);
    default:
      return integer_attribute(model, language);
  }
}

}  // namespace mupi::shim
