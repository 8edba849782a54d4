// Freeing and cancelling requests, and the calls of generalised requests.
#include "libmupi/collectives/collective_request.hpp"
#include "libmupi/p2p/partitioned.hpp"
#include "mpi_shim/generalized.hpp"
#include "mpi_shim/kinds/request.hpp"
#include "mpi_shim/request_race.hpp"

namespace mupi::shim::calls {
namespace {

void free_request(MPI_Request request) {
  const RequestEntry entry = Requests::take(request);
  if (entry.generalized != nullptr) {
    if (const ErrorClass error = entry.generalized->free_state(); error != ErrorClass::success) {
      throw MpiError(error, "the request's free function failed");
    }
  }
}

void request_free(MPI_Request& request) {
  const RequestEntry& entry = Requests::get(request, "request");
  if (dynamic_cast<collectives::CollectiveRequest*>(entry.active.get()) != nullptr) {
    throw MpiError(ErrorClass::request, "request is a collective's, which must be completed");
  }
  if (dynamic_cast<p2p::Round*>(entry.active.get()) != nullptr) {
    throw MpiError(ErrorClass::request, "request is partitioned and active, so must be completed");
  }
  RequestRace::note_change(request);
  Generalized* generalized = entry.generalized;
  MPI_Request handle = std::exchange(request, MPI_REQUEST_NULL);
  if (generalized != nullptr && !generalized->end_is_known()) {
    generalized->abandon();
  } else {
    free_request(handle);
  }
}

void cancel(MPI_Request request) {
  if (const RequestPtr& active = Requests::get(request, "request").active) {
    active->cancel();
  }
}

void test_cancelled(const MPI_Status& status, int& flag) {
  flag = read_status(status).cancelled ? 1 : 0;
}

void status_set_cancelled(MPI_Status& status, bool cancelled) {
  Status changed = read_status(status);
  changed.cancelled = cancelled;
  write_status(&status, changed);
}

void grequest_start(MPI_Grequest_query_function* query, MPI_Grequest_free_function* free,
                    MPI_Grequest_cancel_function* cancel, void* state, MPI_Request& request) {
  auto made = make_request<Generalized>(simulation().rank(),
                                        Generalized::Callbacks{.query = query,
                                                               .free = free,
                                                               .cancel = cancel,
                                                               .state = state,
                                                               .language = calling_language()});
  Generalized* generalized = made.get();
  request = Requests::add(
      {.target = MPI_COMM_WORLD, .active = std::move(made), .generalized = generalized});
}

void grequest_complete(MPI_Request request) {
  Generalized* generalized = Requests::get(request, "request").generalized;
  if (generalized == nullptr || generalized->end_is_known()) {
    throw MpiError(ErrorClass::request, generalized == nullptr
                                            ? "request is not a generalised request"
                                            : "request is already complete");
  }
  generalized->end_at(simulation().now());
  if (generalized->is_abandoned()) {
    free_request(request);
  }
}

}  // namespace
}  // namespace mupi::shim::calls

#include "mpi_shim/entries/request_control.inc"
