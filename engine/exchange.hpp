// Turns a transport's streams of bytes into packets: it frames and batches them, keeps what the
// receiver has no credit for yet, and joins the pieces of large ones.
#pragma once

#include <cstddef>
#include <vector>

#include "engine/event.hpp"
#include "engine/safe_time.hpp"
#include "engine/transport.hpp"

namespace mupi::engine {

class Exchange final : private Transport::Reader {
 public:
  Exchange(Transport& transport, SafeTime& agreement, Handler& receiver);

  void send(WorkerId to, Kind kind, Time stamp, Bytes head, Bytes body);
  // Gives the transport all that it will take. True if it took anything.
  bool flush() { return !waiting_.empty() && write_outboxes(); }
  // Delivers the packets that have come. True if any bytes had.
  bool poll() { return transport_.poll(*this); }
  // Whether so many bytes wait for credit that the worker should start no new work.
  [[nodiscard]] bool is_congested() const { return backlog_ > congestion_bytes; }

 private:
  struct Outbox {
    std::vector<std::byte> bytes;
    std::size_t written = 0;
  };
  static constexpr std::size_t congestion_bytes = std::size_t{8} << 20;

  bool write_outboxes();
  void read(WorkerId from, Bytes bytes) override;
  void deliver(WorkerId from, Bytes frame);

  Transport& transport_;
  SafeTime& agreement_;
  Handler& receiver_;
  std::vector<Outbox> outboxes_;
  std::vector<WorkerId> waiting_;  // Those whose outbox is not empty.
  std::size_t backlog_ = 0;
  std::vector<std::vector<std::byte>> partial_frames_;
};

}  // namespace mupi::engine
