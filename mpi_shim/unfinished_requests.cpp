#include "mpi_shim/unfinished_requests.hpp"

#include "libmupi/diagnose/post_mortem.hpp"
#include "mpi_shim/requests.hpp"

namespace mupi::shim {

void note_unfinished_requests() {
  const RankState* state = simulation().find_state(simulation().rank());
  const auto* table =
      state != nullptr ? state->find<HandleTableOf<HandleKind::request>>() : nullptr;
  std::size_t unseen = table != nullptr ? table->size() : 0;
  std::uint64_t active = 0;
  for (std::size_t index = 0; unseen != 0; ++index) {
    if (const RequestEntry* entry =
            Requests::find(static_cast<MPI_Request>(user_handle(HandleKind::request, index)))) {
      --unseen;
      active += entry->active != nullptr ? 1 : 0;
    }
  }
  if (active != 0) {
    simulation().service<PostMortem>().note_unfinished_requests(active);
  }
}

}  // namespace mupi::shim
