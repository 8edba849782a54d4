// The tool information interface. mupi has no control or performance variables and no categories,
// so every index, name and variable handle is invalid.
#include <cstdint>
#include <set>

#include "libmupi/simulation.hpp"
#include "mpi_shim/kinds/environment.hpp"

namespace mupi::shim::calls {
namespace {

struct ToolState final : RankPart {
  int initializations = 0;
  std::uintptr_t sessions_made = 0;
  std::set<MPI_T_pvar_session> sessions;
};

ToolState& tool_state() { return simulation().state().part<ToolState>(); }

template <int code, class... Ignored>
int fail(Ignored... /*arguments*/) {
  return tool_state().initializations > 0 ? code : MPI_T_ERR_NOT_INITIALIZED;
}

int t_init_thread(int required, int* provided) {
  if (provided == nullptr || !is_thread_level(required)) {
    return MPI_T_ERR_INVALID;
  }
  *provided = required;
  ++tool_state().initializations;
  return MPI_SUCCESS;
}

int t_finalize() {
  if (tool_state().initializations == 0) {
    return MPI_T_ERR_NOT_INITIALIZED;
  }
  --tool_state().initializations;
  return MPI_SUCCESS;
}

int count_none(int* count) {
  if (tool_state().initializations == 0 || count == nullptr) {
    return fail<MPI_T_ERR_INVALID>();
  }
  *count = 0;
  return MPI_SUCCESS;
}

int t_pvar_session_create(MPI_T_pvar_session* session) {
  if (tool_state().initializations == 0 || session == nullptr) {
    return fail<MPI_T_ERR_INVALID>();
  }
  // NOLINTNEXTLINE(performance-no-int-to-ptr): the binary interface makes handles pointers.
  *session = reinterpret_cast<MPI_T_pvar_session>(++tool_state().sessions_made);
  tool_state().sessions.insert(*session);
  return MPI_SUCCESS;
}

bool is_session(MPI_T_pvar_session session) {
  return tool_state().initializations > 0 && tool_state().sessions.contains(session);
}

int t_pvar_session_free(MPI_T_pvar_session* session) {
  if (session == nullptr || !is_session(*session)) {
    return fail<MPI_T_ERR_INVALID_SESSION>();
  }
  tool_state().sessions.erase(*session);
  *session = nullptr;
  return MPI_SUCCESS;
}

int t_pvar_handle_alloc(MPI_T_pvar_session session, int /*index*/, void* /*object*/,
                        MPI_T_pvar_handle* /*handle*/, int* /*count*/) {
  return is_session(session) ? MPI_T_ERR_INVALID_INDEX : fail<MPI_T_ERR_INVALID_SESSION>();
}

template <class... Ignored>
int refuse_variable(MPI_T_pvar_session session, Ignored... /*arguments*/) {
  return is_session(session) ? MPI_T_ERR_INVALID_HANDLE : fail<MPI_T_ERR_INVALID_SESSION>();
}

// Starting, stopping or resetting all of a session's variables succeeds, as there are none.
int apply_to_variables(MPI_T_pvar_session session, MPI_T_pvar_handle handle) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr): the constant is Open MPI's.
  const bool all = handle == MPI_T_PVAR_ALL_HANDLES;
  return all && is_session(session) ? MPI_SUCCESS : refuse_variable(session);
}

}  // namespace
}  // namespace mupi::shim::calls

#include "mpi_shim/entries/tools.inc"
