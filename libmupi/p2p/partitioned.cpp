#include "libmupi/p2p/partitioned.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <tuple>

#include "libmupi/p2p/point_to_point.hpp"
#include "libmupi/p2p/waiting.hpp"

namespace mupi::p2p {

struct Channel {
  struct Cut {
    std::size_t partitions = 0;
    std::size_t bytes = 0;  // Of each.
  };

  Buffer first;
  DatatypePtr type;  // The program may free its datatype.
  int partitions = 0;
  int peer = proc_null;
  Envelope envelope{};  // Of the message that tells the cut.
  Cut senders_cut{};
  RequestPtr telling{};  // That message's send or receive.

  [[nodiscard]] Buffer whole() const { return first.slice(0, first.count * partitions); }
  [[nodiscard]] Buffer cut_buffer() const { return Buffer::of_bytes(&senders_cut, sizeof(Cut)); }
  // Partitions come in any order, so each has a context of its own.
  [[nodiscard]] Context context_of(std::size_t partition) const {
    return (derive_context(envelope.context, partition) >> 1) & ~Context{3};
  }
};

namespace {

constexpr std::uint64_t channels_distinction = -5;
constexpr Context not_the_programs = 2;

// How many ends the rank has opened: by context, peer, tag and whether it sends.
struct OpenedEnds final : RankPart {
  std::map<std::tuple<Context, int, int, bool>, std::uint64_t> counts;
};

PointToPoint& point_to_point() { return simulation().service<PointToPoint>(); }

ChannelPtr open_end(Member member, const Buffer& first, int partitions, int peer, int tag,
                    bool sends) {
  auto channel = std::make_shared<Channel>(Channel{
      .first = first, .type = DatatypePtr(first.type), .partitions = partitions, .peer = peer});
  if (peer != proc_null) {
    auto& counts = simulation().state().part<OpenedEnds>().counts;
    const Context context = derive_context(derive_context(member->context(), channels_distinction),
                                           counts[{member->context(), peer, tag, sends}]++);
    const Rank own = simulation().rank();
    const Rank other = member->peers().world_rank(peer);
    channel->envelope = {.context = context | not_the_programs,
                         .source = sends ? own : other,
                         .tag = tag,
                         .from = sends ? own : other,
                         .to = sends ? other : own};
  }
  return channel;
}

RequestPtr post(const Envelope& envelope, Context context, const Buffer& buffer, Time time) {
  return point_to_point().receive(
      {.context = context, .source = envelope.source, .tag = envelope.tag, .owner = envelope.to},
      buffer, time);
}

}  // namespace

ChannelPtr open_sending_end(Member member, const Buffer& first, int partitions, int destination,
                            int tag) {
  ChannelPtr channel = open_end(member, first, partitions, destination, tag, true);
  if (destination != proc_null) {
    channel->senders_cut = {static_cast<std::size_t>(partitions), first.bytes()};
    channel->telling = point_to_point().send(channel->envelope, channel->cut_buffer(),
                                             SendMode::standard, simulation().now());
  }
  return channel;
}

ChannelPtr open_receiving_end(Member member, const Buffer& first, int partitions, int source,
                              int tag) {
  ChannelPtr channel = open_end(member, first, partitions, source, tag, false);
  channel->telling = source == proc_null
                         ? request_ending_at(simulation().rank(), simulation().now())
                         : post(channel->envelope, channel->envelope.context, channel->cut_buffer(),
                                simulation().now());
  return channel;
}

Round::Round(ChannelPtr channel)
    : JointRequest(simulation().rank()), channel_(std::move(channel)) {}

void Round::cancel() {
  throw MpiError(ErrorClass::request, "request is partitioned, and cannot be cancelled");
}

void Round::check_partition(int partition) const {
  if (partition < 0 || partition >= channel_->partitions) {
    throw MpiError(ErrorClass::arg, fmt::format("there is no partition {}: the request has {}",
                                                partition, channel_->partitions));
  }
}

SendingRound::SendingRound(ChannelPtr opened)
    : Round(std::move(opened)), is_ready_(channel().partitions), last_end_(simulation().now()) {
  expect(is_ready_.size());
  if (is_ready_.empty()) {
    end_at(last_end_);
  }
}

void SendingRound::mark_ready(int partition) {
  check_partition(partition);
  if (is_ready_[partition]) {
    throw MpiError(ErrorClass::arg, fmt::format("partition {} is already ready", partition));
  }
  is_ready_[partition] = true;
  simulation().service<Waiting>().note_progress();
  PointToPoint::Sent sent{.end = simulation().now(), .request = nullptr};
  if (channel().peer != proc_null) {
    const Buffer& first = channel().first;
    Envelope envelope = channel().envelope;
    envelope.context = channel().context_of(partition);
    sent = point_to_point().send(
        envelope, first.slice(partition * static_cast<std::ptrdiff_t>(first.count), first.count),
        SendMode::standard);
  }
  join(*sends_.emplace_back(std::move(sent).as_request(owner())));
}

void SendingRound::request_ended(Request& part) {
  last_end_ = std::max(last_end_, part.end());
  JointRequest::request_ended(part);
}

ReceivingRound::ReceivingRound(ChannelPtr opened)
    : Round(std::move(opened)), started_(simulation().now()) {
  expect(1);
  join(*channel().telling);
}

void ReceivingRound::request_ended(Request& part) {
  if (&part == channel().telling.get()) {
    part.stop_observing();
    part.finish();
    post_receives();
  }
  simulation().service<Waiting>().notify(owner(), part.end());  // For has_arrived().
  JointRequest::request_ended(part);
}

// This may run in any context, and touches none of the program's memory.
void ReceivingRound::post_receives() {
  const auto [count, bytes] = channel().senders_cut;
  const Buffer whole = channel().whole();
  packed_.resize(whole.is_contiguous() ? 0 : whole.bytes());
  const std::byte* start = whole.is_contiguous() ? whole.data() : packed_.data();
  posted_ = std::max(started_, channel().telling->end());
  pieces_.resize(count);
  expect(count);
  for (std::size_t index = 0; index < count; ++index) {
    Piece& piece = pieces_[index];
    piece.offset = std::min(index * bytes, whole.bytes());
    const Buffer place =
        Buffer::of_bytes(displaced(start, static_cast<std::ptrdiff_t>(piece.offset)),
                         std::min(bytes, whole.bytes() - piece.offset));
    piece.receive = post(channel().envelope, channel().context_of(index), place, posted_);
    join(*piece.receive);
  }
}

std::span<ReceivingRound::Piece> ReceivingRound::pieces_of(int partition) {
  const std::size_t theirs = channel().senders_cut.bytes;
  const std::size_t ours = channel().first.bytes();
  if (theirs == 0 || ours == 0) {
    return pieces_;
  }
  const std::size_t begin = partition * ours;
  const std::size_t last = std::min((begin + ours + theirs - 1) / theirs, pieces_.size());
  return std::span(pieces_).first(last).subspan(std::min(begin / theirs, last));
}

Time ReceivingRound::end_of(std::span<const Piece> pieces) const {
  Time last = posted_;
  for (const Piece& piece : pieces) {
    last = std::max(last, piece.receive->end());
  }
  return last;
}

// Once only, since the program may change a partition that has arrived.
void ReceivingRound::deliver(std::span<Piece> pieces) {
  for (Piece& piece : pieces) {
    if (!std::exchange(piece.is_delivered, true)) {
      const std::size_t bytes = piece.receive->finish().bytes;
      if (!packed_.empty()) {
        channel().whole().unpack(std::span(packed_).subspan(piece.offset, bytes), piece.offset);
      }
    }
  }
}

bool ReceivingRound::has_arrived(int partition) {
  check_partition(partition);
  if (!simulation().service<Waiting>().poll([&] { return end_of(pieces_of(partition)); }, true)) {
    return false;
  }
  deliver(pieces_of(partition));
  return true;
}

Status ReceivingRound::finish() {
  if (channel().peer == proc_null) {
    return {.source = proc_null};
  }
  deliver(pieces_);
  const std::size_t sent = channel().senders_cut.partitions * channel().senders_cut.bytes;
  const std::size_t room = channel().whole().bytes();
  return {.source = channel().peer,
          .tag = channel().envelope.tag,
          .error = sent > room ? ErrorClass::truncate : ErrorClass::success,
          .bytes = std::min(sent, room),
          .sent_bytes = sent};
}

}  // namespace mupi::p2p
