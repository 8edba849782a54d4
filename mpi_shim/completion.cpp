#include "mpi_shim/completion.hpp"

#include <algorithm>

#include "mpi_shim/generalized.hpp"
#include "mpi_shim/request_race.hpp"

namespace mupi::shim {
namespace {

std::span<Request*> allocate_request_list(std::size_t length) {
  return {static_cast<Request**>(engine::pool.allocate(length * sizeof(void*))), length};
}

}  // namespace

ActiveRequests::ActiveRequests(std::span<const MPI_Request> handles)
    : ActiveRequests(allocate_request_list(handles.size())) {
  std::ranges::transform(handles, list_.begin(), [](MPI_Request handle) {
    return active_request(handle, "an entry of array_of_requests");
  });
}

ActiveRequests::~ActiveRequests() {
  engine::pool.release(static_cast<void*>(list_.data()), list_.size_bytes());
}

bool ActiveRequests::any() const {
  return std::ranges::any_of(list_, [](const Request* request) { return request != nullptr; });
}

Outcome retire(MPI_Request& handle) {
  RequestEntry& entry = Requests::get(handle, "request");
  if (entry.active == nullptr) [[unlikely]] {
    throw MpiError(ErrorClass::request, "array_of_requests holds a request twice");
  }
  Outcome outcome{.status = entry.active->finish(), .target = entry.target};
  RequestRace::note_change(handle);
  if (entry.generalized != nullptr) [[unlikely]] {
    const ErrorClass error = entry.generalized->free_state();
    outcome.status.error = error != ErrorClass::success ? error : outcome.status.error;
  }
  if (entry.starter != nullptr) {
    entry.active.reset();
  } else {
    Requests::take(std::exchange(handle, MPI_REQUEST_NULL));
  }
  return outcome;
}

void write_empty_status(MPI_Status* status) { StatusWriter(status).add_empty(); }

// Like Open MPI, this sets MPI_ERROR even if every request succeeded, and programs read it.
void StatusWriter::add(const Outcome& outcome) {
  if (outcome.status.error != ErrorClass::success && !failure_) [[unlikely]] {
    failure_ = outcome;
  }
  if (next_ != MPI_STATUSES_IGNORE) {
    write_status(next_, outcome.status);
    next_->MPI_ERROR = static_cast<int>(outcome.status.error);
    ++next_;
  }
}

}  // namespace mupi::shim
