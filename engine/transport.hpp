// What carries bytes between workers, and the reduction from which they learn the safe time.
#pragma once

#include <cstdint>
#include <optional>

#include "engine/event.hpp"

namespace mupi::engine {

// One worker's share of a reduction, or the result over all of them.
struct Ballot {
  Time horizon = Time::never();  // Least: nothing new can reach another worker before this.
  std::int64_t in_flight = 0;    // Sum: packets of the closed epoch sent, less those received.
  std::int64_t stop = 0;         // Sum: workers that want the run to end.

  void merge(const Ballot& other) {
    horizon = std::min(horizon, other.horizon);
    in_flight += other.in_flight;
    stop += other.stop;
  }
};

// An ordered stream of bytes for each pair of workers. No call but idle() blocks.
class Transport {
 public:
  class Reader {
   public:
    virtual ~Reader() = default;
    virtual void read(WorkerId from, Bytes bytes) = 0;
  };

  virtual ~Transport() = default;
  [[nodiscard]] virtual WorkerId self() const = 0;
  [[nodiscard]] virtual WorkerId workers() const = 0;
  // This one among them.
  [[nodiscard]] virtual WorkerId workers_on_host() const = 0;
  // Shows this worker's use of memory to the others of its host, and gives the sum of what all last
  // showed. Where they share no memory, all count as alike. A signal handler may call it.
  virtual std::uint64_t total_host_bytes(std::uint64_t own) = 0;

  // Takes as much of the front of the bytes as the receiver has given credit for, and says how
  // much. Sizes and addresses are multiples of 8, here and in Reader::read().
  virtual std::size_t write(WorkerId to, Bytes bytes) = 0;
  // Hands over a bounded amount of what has come, and returns the credit. False if nothing had.
  // The reader may call write().
  virtual bool poll(Reader& reader) = 0;

  // All workers take part in every reduction, one at a time.
  virtual void start_reduction(const Ballot& ballot) = 0;
  virtual std::optional<Ballot> test_reduction() = 0;

  // Gives up the core until there may be bytes, credit or a result, or for a short time.
  virtual void idle() = 0;
};

}  // namespace mupi::engine
