#include "libmupi/p2p/calls.hpp"

#include <algorithm>
#include <utility>

#include "libmupi/p2p/joint_request.hpp"
#include "libmupi/p2p/matching.hpp"
#include "libmupi/p2p/point_to_point.hpp"
#include "libmupi/p2p/waiting.hpp"

namespace mupi::p2p {
namespace {

constexpr Status from_nobody{.source = proc_null};

MatchKey key_of(Member member, int source, int tag) {
  return {.context = member->context(), .source = source, .tag = tag};
}

[[gnu::noinline]] PointToPoint::Sent start_send(Member member, const Buffer& buffer,
                                                int destination, int tag, SendMode mode) {
  Simulation& world = simulation();
  if (destination == proc_null) {
    return {.end = world.now(), .request = nullptr};
  }
  world.service<Waiting>().note_progress();
  return world.service<PointToPoint>().send({.context = member->context(),
                                             .source = member.rank,
                                             .tag = tag,
                                             .from = world.rank(),
                                             .to = member->peers().world_rank(destination)},
                                            buffer, mode);
}

void finish_send(const PointToPoint::Sent& sent) {
  if (sent.request != nullptr) [[unlikely]] {
    simulation().service<Waiting>().wait(*sent.request);
  }
  simulation().advance_to(sent.end);
}

auto make_receive(const MatchKey& key, const Buffer& buffer, Receive::Use use) {
  Simulation& world = simulation();
  const Pattern pattern{
      .context = key.context, .source = key.source, .tag = key.tag, .owner = world.rank()};
  return make_request<Receive>(pattern, buffer, world.now(), use);
}

// Null if the message was here and the status is set. What this needs is off the stack again by the
// time that the rank is parked.
[[gnu::noinline]] RequestPtr receive_or_post(Member member, const Buffer& buffer, int source,
                                             int tag, Status& status) {
  if (source == proc_null) {
    status = from_nobody;
    return nullptr;
  }
  Simulation& world = simulation();
  auto& matching = world.service<Matching>();
  world.service<Waiting>().note_progress();
  const MatchKey key = key_of(member, source, tag);
  if (const MessagePtr message = matching.receive_eager(key)) {
    status = unpack_message(*message, buffer);
    return nullptr;
  }
  auto request = make_receive(key, buffer, Receive::Use::blocking);
  matching.post(*request);
  return request;
}

// Calls Waiting::wait_until or poll for the message that a receive would take.
template <class Wait>
auto await_message(const MatchKey& key, Wait wait) {
  auto& matching = simulation().service<Matching>();
  const Rank rank = simulation().rank();
  const auto arrival = [&] {
    const Message* message = matching.peek(rank, key);
    return message == nullptr ? Time::never() : message->time;
  };
  return (simulation().service<Waiting>().*wait)(arrival, matching.has_one_outcome(rank, key));
}

Message& wait_for_message(const MatchKey& key) {
  await_message(key, &Waiting::wait_until);
  return *simulation().service<Matching>().peek(simulation().rank(), key);
}

Message* poll_for_message(const MatchKey& key) {
  return await_message(key, &Waiting::poll)
             ? simulation().service<Matching>().peek(simulation().rank(), key)
             : nullptr;
}

class SendAndReceive final : public JointRequest {
 public:
  SendAndReceive(RequestPtr send, RequestPtr receive)
      : JointRequest(send->owner()), send_(std::move(send)), receive_(std::move(receive)) {
    expect(2);
    join(*send_);
    join(*receive_);
  }

  Status finish() override { return receive_->finish(); }

 private:
  [[nodiscard]] Time last_end() const override { return std::max(send_->end(), receive_->end()); }

  RequestPtr send_;
  RequestPtr receive_;
};

}  // namespace

void send(Member member, const Buffer& buffer, int destination, int tag, SendMode mode) {
  finish_send(start_send(member, buffer, destination, tag, mode));
}

RequestPtr isend(Member member, const Buffer& buffer, int destination, int tag, SendMode mode) {
  return start_send(member, buffer, destination, tag, mode).as_request(simulation().rank());
}

Status receive(Member member, const Buffer& buffer, int source, int tag) {
  Status status;
  if (const RequestPtr request = receive_or_post(member, buffer, source, tag, status)) {
    simulation().service<Waiting>().wait(*request);
    status = request->finish();
  }
  simulation().service<Matching>().catch_up();
  return status;
}

RequestPtr ireceive(Member member, const Buffer& buffer, int source, int tag) {
  if (source == proc_null) {
    return request_ending_at<KnownRequest>(simulation().rank(), simulation().now(), from_nobody);
  }
  auto request = make_receive(key_of(member, source, tag), buffer, Receive::Use::nonblocking);
  simulation().service<Matching>().post(*request);
  return request;
}

// The send has copied its data before the receive is posted, and waits only after that.
[[gnu::flatten]] Status sendrecv(Member member, const Buffer& outgoing, int destination,
                                 int send_tag, const Buffer& incoming, int source,
                                 int receive_tag) {
  const PointToPoint::Sent sent =
      start_send(member, outgoing, destination, send_tag, SendMode::standard);
  const Status status = receive(member, incoming, source, receive_tag);
  finish_send(sent);
  return status;
}

RequestPtr isendrecv(Member member, const Buffer& outgoing, int destination, int send_tag,
                     const Buffer& incoming, int source, int receive_tag) {
  RequestPtr sent = isend(member, outgoing, destination, send_tag);
  return make_request<SendAndReceive>(std::move(sent),
                                      ireceive(member, incoming, source, receive_tag));
}

Status probe(Member member, int source, int tag) {
  return source == proc_null ? from_nobody : wait_for_message(key_of(member, source, tag)).status();
}

std::optional<Status> iprobe(Member member, int source, int tag) {
  if (source == proc_null) {
    return from_nobody;
  }
  const Message* message = poll_for_message(key_of(member, source, tag));
  return message == nullptr ? std::nullopt : std::optional(message->status());
}

MessagePtr mprobe(Member member, int source, int tag) {
  return simulation().service<Matching>().extract(wait_for_message(key_of(member, source, tag)));
}

MessagePtr improbe(Member member, int source, int tag) {
  Message* message = poll_for_message(key_of(member, source, tag));
  return message == nullptr ? nullptr : simulation().service<Matching>().extract(*message);
}

RequestPtr ireceive(MessagePtr message, const Buffer& buffer) {
  auto request = make_receive(message->key, buffer, Receive::Use::nonblocking);
  simulation().service<Matching>().complete(*request, std::move(message));
  return request;
}

Status wait(Request& request) {
  simulation().service<Waiting>().wait(request);
  return request.finish();
}

}  // namespace mupi::p2p
