#include "mpi_shim/request_race.hpp"

#include <algorithm>
#include <cstring>

#include "libmupi/p2p/waiting.hpp"
#include "mpi_shim/completion.hpp"

namespace mupi::shim {
namespace {

constexpr std::size_t fewest_racing = 128;
constexpr std::size_t compared_at_once = 512;

}  // namespace

RequestRace* RequestRace::of(std::span<const MPI_Request> handles) {
  if (handles.size() < fewest_racing || simulation().threads() != nullptr) {
    return nullptr;
  }
  any_exists = true;
  auto& race = simulation().state().part<RequestRace>();
  race.update(handles);
  return &race;
}

void RequestRace::update(std::span<const MPI_Request> handles) {
  for (std::size_t index = handles.size(); index < handles_.size(); ++index) {
    clear(index);
  }
  handles_.resize(handles.size(), MPI_REQUEST_NULL);
  requests_.resize(handles.size());
  known_ends_.resize(handles.size(), Time::never());
  std::vector<std::size_t> changed;
  for (std::size_t first = 0; first < handles.size(); first += compared_at_once) {
    const auto block = handles.subspan(first, std::min(compared_at_once, handles.size() - first));
    if (std::memcmp(block.data(), &handles_[first], block.size_bytes()) == 0) {
      continue;
    }
    for (std::size_t index = first; index < first + block.size(); ++index) {
      if (handles[index] != handles_[index]) {
        clear(index);
        changed.push_back(index);
      }
    }
  }
  for (const std::size_t index : changed) {
    enter(index, handles[index]);
  }
}

void RequestRace::clear(std::size_t index) {
  if (Request* request = std::exchange(requests_[index], nullptr)) {
    request->stop_observing();
    places_.erase(request);
    set_end(index, Time::never());
  }
  by_handle_.erase(std::exchange(handles_[index], MPI_REQUEST_NULL));
}

// A handle that comes twice counts at its first place. Its second is looked at in each call.
void RequestRace::enter(std::size_t index, MPI_Request handle) {
  Request* request = active_request(handle, "an entry of array_of_requests");
  if (handle == MPI_REQUEST_NULL || !by_handle_.try_emplace(handle, index).second) {
    return;
  }
  handles_[index] = handle;
  if (request != nullptr) {
    requests_[index] = request;
    places_[request] = index;
    request->observe(*this);
    set_end(index, request->end());
  }
}

void RequestRace::set_end(std::size_t index, Time end) {
  ends_.erase({std::exchange(known_ends_[index], end), index});
  if (end != Time::never()) {
    ends_.emplace(end, index);
  }
}

void RequestRace::request_ended(Request& request) {
  set_end(places_.at(&request), request.end());
  simulation().service<Waiting>().notify(request.owner(), request.end());
}

// A cancel may have taken an end back.
Time RequestRace::first_end() {
  while (!ends_.empty()) {
    const auto [end, index] = *ends_.begin();
    if (requests_[index]->end() == end) {
      return end;
    }
    set_end(index, requests_[index]->end());
  }
  return Time::never();
}

void RequestRace::forget(MPI_Request handle) {
  if (auto* race = simulation().state().find<RequestRace>()) {
    if (const auto found = race->by_handle_.find(handle); found != race->by_handle_.end()) {
      race->clear(found->second);
    }
  }
}

}  // namespace mupi::shim
