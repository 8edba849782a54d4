// Partitioned communication. Each of the sender's partitions is a message, which leaves when it is
// marked ready. The receiver may cut its buffer otherwise, so the sender first tells it its own
// cut.
#pragma once

#include <memory>
#include <vector>

#include "libmupi/comm/communicator.hpp"
#include "libmupi/datatype/buffer.hpp"
#include "libmupi/p2p/joint_request.hpp"

namespace mupi::p2p {

// A rank's end of a pair of partitioned operations, which lasts for any number of rounds. The ends
// pair up in the order in which they are opened, and never match another kind of call.
struct Channel;
using ChannelPtr = std::shared_ptr<Channel>;

// A partition's message has a context that no communicator has, and a world rank as its source.
constexpr bool is_context_of_partition(Context context) { return context >> 62 == 1; }

// `first` is the first of the partitions. The peer may be proc_null, but no wildcard.
ChannelPtr open_sending_end(Member member, const Buffer& first, int partitions, int destination,
                            int tag);
ChannelPtr open_receiving_end(Member member, const Buffer& first, int partitions, int source,
                              int tag);

// From MPI_Start until the wait. The program may neither cancel it nor free it.
class Round : public JointRequest {
 public:
  void cancel() final;

 protected:
  explicit Round(ChannelPtr channel);

  [[nodiscard]] Channel& channel() const { return *channel_; }
  // Throws unless it is one of this end's.
  void check_partition(int partition) const;

 private:
  ChannelPtr channel_;
};

class SendingRound final : public Round {
 public:
  explicit SendingRound(ChannelPtr opened);

  void mark_ready(int partition);

 private:
  [[nodiscard]] Time last_end() const override { return last_end_; }
  void request_ended(Request& part) override;

  std::vector<bool> is_ready_;
  std::vector<RequestPtr> sends_;
  Time last_end_;
};

class ReceivingRound final : public Round {
 public:
  explicit ReceivingRound(ChannelPtr opened);

  // A poll, like a test. If it succeeds, the partition's data is in the buffer.
  bool has_arrived(int partition);
  Status finish() override;

 private:
  // One of the sender's partitions, as far as the buffer holds it.
  struct Piece {
    RequestPtr receive;
    std::size_t offset = 0;  // In the buffer's packed form.
    bool is_delivered = false;
  };

  [[nodiscard]] Time last_end() const override { return end_of(pieces_); }
  void request_ended(Request& part) override;
  void post_receives();
  [[nodiscard]] std::span<Piece> pieces_of(int partition);
  [[nodiscard]] Time end_of(std::span<const Piece> pieces) const;
  void deliver(std::span<Piece> pieces);

  Time started_;
  Time posted_ = Time::never();
  std::vector<Piece> pieces_;
  std::vector<std::byte> packed_;  // A piece may end amid an item of a buffer that has gaps.
};

}  // namespace mupi::p2p
