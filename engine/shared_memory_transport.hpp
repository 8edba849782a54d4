// The transport between workers of one host: a ring for each ordered pair, whose free space is the
// sender's credit. A write costs one copy and one fence. An idle worker spins, then sleeps.
#pragma once

#include <cstddef>
#include <memory>

#include "engine/mapping.hpp"
#include "engine/transport.hpp"

namespace mupi::engine {

// The memory that the workers share. Make it before they fork; it has no name in any file system.
class SharedMemoryWorld {
 public:
  static constexpr WorkerId most_workers = 256;

  explicit SharedMemoryWorld(WorkerId workers);
  // Over zeroed memory of bytes_for(workers), which the caller shares and keeps.
  SharedMemoryWorld(WorkerId workers, std::byte* memory) : workers_(workers), memory_(memory) {}
  static std::size_t bytes_for(WorkerId workers);

  // The memory must outlive it.
  [[nodiscard]] std::unique_ptr<Transport> transport(WorkerId self) const;

 private:
  WorkerId workers_;
  Mapping mapping_;
  std::byte* memory_;
};

}  // namespace mupi::engine
