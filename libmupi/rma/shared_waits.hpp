// Gives virtual time to the waits of ranks that signal each other through shared windows.
//
// A waiting rank polls, as in MPI_Test. It must not see a store before the time at which it was
// made, so a rank that may store stays only a little ahead of the others, and the stores that are
// noticed get its time. Both fade out while nobody waits, so other uses of the memory stay fast.
#pragma once

#include <cstddef>
#include <map>
#include <memory>

#include "absl/functional/function_ref.h"
#include "libmupi/rma/shared_segment.hpp"
#include "libmupi/simulation.hpp"

namespace mupi::rma {

// Whether the running rank shares a window's memory with another.
bool shares_memory(Simulation& simulation);

// Calls are about the running rank. From lead() on, it must be one that shares memory.
class SharedWaits final : public Service {
 public:
  explicit SharedWaits(Simulation& simulation) : simulation_(simulation) {}

  // The memory is as SharedSegment wants it.
  void add(const std::shared_ptr<std::byte>& memory, std::size_t window_bytes);
  void remove(const std::byte* memory);
  // By any rank of this worker.
  [[nodiscard]] bool is_in_use() const { return !segments_.empty(); }

  // How far it may be ahead of the others. That grows with the time since any of them waited.
  [[nodiscard]] Duration lead() const;
  // Parks it until it is no further ahead.
  void keep_pace();
  // Lets the others run, and passes no time.
  void give_way();
  // Its own code has run from that time up to its clock.
  void note_stores(Time since);

  // One round of a loop that waits. `pause` lets a little time pass, by Waiting::poll().
  // True if a store has been noticed since the last.
  bool poll(absl::FunctionRef<void()> pause);
  bool poll();
  // For a loop that does nothing else: as many rounds as it would surely make in vain.
  void await_store();

 private:
  struct Use {
    SharedSegment segment;
    int ranks = 0;
  };

  [[nodiscard]] Duration calm() const;
  void note_wait();
  bool catch_up();

  Simulation& simulation_;
  std::map<const std::byte*, Use> segments_;
};

}  // namespace mupi::rma
