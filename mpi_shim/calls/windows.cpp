// The calls that make windows and synchronise them. Assertions are checked, but only those that
// close a fence's epoch or spare a lock change anything.
#include "libmupi/rma/shared_waits.hpp"
#include "mpi_shim/attributes.hpp"
#include "mpi_shim/kinds/group.hpp"
#include "mpi_shim/kinds/info.hpp"
#include "mpi_shim/kinds/window.hpp"
#include "mpi_shim/startup/spin_sampler.hpp"

namespace mupi::shim::calls {
namespace {

using rma::Window;

MPI_Win add_window(Member comm, rma::Flavor flavor, void* base, MPI_Aint size, int unit,
                   const Info& hints) {
  MPI_Win window =
      Windows::add(std::make_unique<Window>(simulation(), comm, flavor, base, size, unit, hints));
  add_hints(window, hints);
  return window;
}

void win_create(void* base, MPI_Aint size, int unit, const Info& hints, Member comm,
                MPI_Win& made) {
  made = add_window(comm, rma::Flavor::create, base, size, unit, hints);
}

void win_create_dynamic(const Info& hints, Member comm, MPI_Win& made) {
  made = add_window(comm, rma::Flavor::dynamic, MPI_BOTTOM, 0, 1, hints);
}

template <rma::Flavor flavor>
void allocate(MPI_Aint size, int unit, const Info& hints, Member comm, void*& base, MPI_Win& made) {
  made = add_window(comm, flavor, nullptr, size, unit, hints);
  base = to_window(made, "win").description().base;
  if (rma::shares_memory(simulation())) {
    start_sampling_for_spins();
  }
}

void win_free(MPI_Win& window) {
  MPI_Win handle = window;  // A delete callback may write to the argument.
  to_window(handle, "win").close();
  delete_attributes(handle);
  window = MPI_WIN_NULL;  // First, because it may lie in the window's own memory.
  Windows::take(handle);
}

void win_attach(Window& window, const void* base, MPI_Aint size) { window.attach(base, size); }
void win_detach(Window& window, const void* base) { window.detach(base); }

void win_shared_query(const Window& window, int rank, MPI_Aint& size, int& unit, void*& base) {
  const Window::Description part = window.shared_part(rank);
  size = part.size;
  unit = part.unit;
  base = part.base;
}

void win_get_group(const Window& window, MPI_Group& group) {
  group = add_group(window.member()->shared_group());
}

void win_set_info(MPI_Win window, const Info& hints) { add_hints(window, hints); }

void win_get_info(MPI_Win window, MPI_Info& hints) {
  Info defaults;
  defaults.set("no_locks", "false");
  defaults.set("accumulate_ordering", "rar,raw,war,waw");
  defaults.set("accumulate_ops", "same_op_no_op");
  hints = copy_of_hints(window, std::move(defaults));
}

int checked_assertion(int assertion, int allowed) {
  if ((assertion & ~allowed) != 0) {
    refuse_value(ErrorClass::assertion, "assert", assertion, "which this call does not take");
  }
  return assertion;
}

void win_fence(int assertion, Window& window) {
  checked_assertion(assertion,
                    MPI_MODE_NOSTORE | MPI_MODE_NOPUT | MPI_MODE_NOPRECEDE | MPI_MODE_NOSUCCEED);
  window.fence((assertion & MPI_MODE_NOSUCCEED) == 0);
}

void win_post(const GroupPtr& origins, int assertion, Window& window) {
  checked_assertion(assertion, MPI_MODE_NOCHECK | MPI_MODE_NOSTORE | MPI_MODE_NOPUT);
  window.post(origins);
}

void win_start(const GroupPtr& targets, int assertion, Window& window) {
  checked_assertion(assertion, MPI_MODE_NOCHECK);
  window.start(targets);
}

void win_complete(Window& window) { window.complete(); }
void win_wait(Window& window) { window.wait(); }
void win_test(Window& window, int& ended) { ended = window.test() ? 1 : 0; }

void win_lock(int lock_type, int rank, int assertion, Window& window) {
  if (lock_type != MPI_LOCK_EXCLUSIVE && lock_type != MPI_LOCK_SHARED) {
    refuse_value(ErrorClass::locktype, "lock_type", lock_type, "which is no type of lock");
  }
  window.lock(rank, lock_type == MPI_LOCK_EXCLUSIVE,
              checked_assertion(assertion, MPI_MODE_NOCHECK) != 0);
}

void win_lock_all(int assertion, Window& window) {
  window.lock_all(checked_assertion(assertion, MPI_MODE_NOCHECK) != 0);
}

void win_unlock(int rank, Window& window) { window.unlock(rank); }
void win_unlock_all(Window& window) { window.unlock_all(); }

void win_sync(Window& window) {
  if (rma::shares_memory(simulation())) {
    simulation().service<rma::SharedWaits>().poll([&] { window.poll(); });
  } else {
    window.poll();
  }
}

template <rma::Completion completion>
void flush(int rank, Window& window) {
  window.flush(rank, completion);
}

template <rma::Completion completion>
void flush_all(Window& window) {
  window.flush(std::nullopt, completion);
}

}  // namespace
}  // namespace mupi::shim::calls

#include "mpi_shim/entries/windows.inc"
