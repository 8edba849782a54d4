// Finds the first of many requests to end, for a program that asks again and again. Looking each
// one up in every call would make draining them quadratic, at tens of nanoseconds a step. This
// keeps them in a heap from call to call, and only compares the array of handles with its own copy.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "absl/container/btree_set.h"
#include "absl/container/flat_hash_map.h"
#include "mpi_shim/requests.hpp"

namespace mupi::shim {

class RequestRace final : public RankPart, private Request::Observer {
 public:
  // The running rank's, if the array is long enough to pay. Null if the rank has threads, of which
  // several may wait at once.
  static RequestRace* of(std::span<const MPI_Request> handles);

  [[nodiscard]] bool has_active() const { return !places_.empty(); }
  [[nodiscard]] bool has_one_outcome() const { return places_.size() == 1; }
  // As far as is known, and of several the one with the lowest index.
  Time first_end();
  [[nodiscard]] std::size_t first_index() const { return ends_.begin()->second; }

  // From wherever a request stops being active, or a persistent one starts.
  static void note_change(MPI_Request handle) {
    if (any_exists) [[unlikely]] {
      forget(handle);
    }
  }

 private:
  static void forget(MPI_Request handle);
  void update(std::span<const MPI_Request> handles);
  void clear(std::size_t index);
  void enter(std::size_t index, MPI_Request handle);
  void set_end(std::size_t index, Time end);
  void request_ended(Request& request) override;

  static inline bool any_exists = false;

  std::vector<MPI_Request> handles_;  // As the program's array was, less what has changed since.
  std::vector<Request*> requests_;
  std::vector<Time> known_ends_;
  absl::flat_hash_map<const Request*, std::size_t> places_;
  absl::flat_hash_map<MPI_Request, std::size_t> by_handle_;
  absl::btree_set<std::pair<Time, std::size_t>> ends_;  // Those that are known.
};

}  // namespace mupi::shim
