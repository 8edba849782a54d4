// The Wait and Test families.
#include "mpi_shim/completion.hpp"

#include "libmupi/p2p/waiting.hpp"
#include "mpi_shim/request_race.hpp"

namespace mupi::shim::calls {
namespace {

using RequestArray = std::span<MPI_Request>;

constexpr const char* array_entry = "an entry of array_of_requests";

Waiting& waiting() { return simulation().service<Waiting>(); }

bool has_ended(Request& request) {
  Request* const list = &request;
  return waiting().test_all({&list, 1});
}

// These three stay out of line, so that what they hold is not in the frame that is parked.

[[gnu::noinline]] void retire_one(MPI_Request& handle, MPI_Status* status) {
  deliver_outcome(status, retire(handle));
}

[[gnu::noinline]] void retire_all(RequestArray handles, MPI_Status* statuses) {
  StatusWriter writer(statuses);
  for (MPI_Request& handle : handles) {
    if (active_request(handle, array_entry) != nullptr) {
      writer.add(retire(handle));
    } else {
      writer.add_empty();
    }
  }
  writer.throw_any_failure();
}

[[gnu::noinline]] void retire_ended(RequestArray handles, int& count, std::span<int> indices,
                                    MPI_Status* statuses) {
  // A callback may move the clock, and what ends meanwhile is not yet settled.
  const Time now = simulation().now();
  StatusWriter writer(statuses);
  for (std::size_t index = 0; index < handles.size(); ++index) {
    const Request* request = active_request(handles[index], array_entry);
    if (request != nullptr && request->end() <= now) {
      indices[count++] = static_cast<int>(index);
      writer.add(retire(handles[index]));
    }
  }
  writer.throw_any_failure();
}

void wait(MPI_Request& handle, MPI_Status* status) {
  if (Request* request = active_request(handle, "request")) {
    waiting().wait(*request);
    retire_one(handle, status);
  } else {
    write_empty_status(status);
  }
}

void test(MPI_Request& handle, int& flag, MPI_Status* status) {
  Request* request = active_request(handle, "request");
  flag = request == nullptr || has_ended(*request) ? 1 : 0;
  if (request == nullptr) {
    write_empty_status(status);
  } else if (flag != 0) {
    retire_one(handle, status);
  }
}

void request_get_status(MPI_Request handle, int& flag, MPI_Status* status) {
  Request* request = active_request(handle, "request");
  flag = request == nullptr || has_ended(*request) ? 1 : 0;
  if (request == nullptr) {
    write_empty_status(status);
  } else if (flag != 0) {
    // A failure is raised by the call that retires the request.
    StatusWriter(status).add({.status = request->finish(), .target = MPI_COMM_WORLD});
  }
}

void waitall(RequestArray handles, MPI_Status* statuses) {
  waiting().wait_all(ActiveRequests(handles).list());
  retire_all(handles, statuses);
}

void testall(RequestArray handles, int& flag, MPI_Status* statuses) {
  const ActiveRequests active(handles);
  flag = !active.any() || waiting().test_all(active.list()) ? 1 : 0;
  if (flag != 0) {
    retire_all(handles, statuses);
  }
}

void waitany(RequestArray handles, int& index, MPI_Status* status) {
  if (RequestRace* race = RequestRace::of(handles); race != nullptr && race->has_active()) {
    waiting().wait_until([race] { return race->first_end(); }, race->has_one_outcome());
    index = static_cast<int>(race->first_index());
    retire_one(handles[index], status);
    return;
  }
  const ActiveRequests active(handles);
  index = MPI_UNDEFINED;
  if (active.any()) {
    index = static_cast<int>(waiting().wait_any(active.list()));
    retire_one(handles[index], status);
  } else {
    write_empty_status(status);
  }
}

void testany(RequestArray handles, int& index, int& flag, MPI_Status* status) {
  index = MPI_UNDEFINED;
  if (RequestRace* race = RequestRace::of(handles); race != nullptr && race->has_active()) {
    flag = waiting().poll([race] { return race->first_end(); }, race->has_one_outcome()) ? 1 : 0;
    if (flag != 0) {
      index = static_cast<int>(race->first_index());
      retire_one(handles[index], status);
    }
    return;
  }
  const ActiveRequests active(handles);
  flag = 1;
  if (!active.any()) {
    write_empty_status(status);
  } else if (const std::optional<std::size_t> ended = waiting().test_any(active.list())) {
    index = static_cast<int>(*ended);
    retire_one(handles[index], status);
  } else {
    flag = 0;
  }
}

void waitsome(RequestArray handles, int& count, std::span<int> indices, MPI_Status* statuses) {
  const ActiveRequests active(handles);
  count = active.any() ? 0 : MPI_UNDEFINED;
  if (count == 0) {
    waiting().wait_some(active.list());
    retire_ended(handles, count, indices, statuses);
  }
}

void testsome(RequestArray handles, int& count, std::span<int> indices, MPI_Status* statuses) {
  const ActiveRequests active(handles);
  count = active.any() ? 0 : MPI_UNDEFINED;
  if (count == 0 && waiting().test_some(active.list())) {
    retire_ended(handles, count, indices, statuses);
  }
}

}  // namespace
}  // namespace mupi::shim::calls

#include "mpi_shim/entries/completion.inc"
