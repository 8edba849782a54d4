// Pairs messages with receives, at the receiver's worker.
//
// Each receive, in the order of posting, takes the earliest message that is left for it. For a
// named source that is the source's oldest, and the match is made as soon as both are here. A
// wildcard must wait until the safe time passes its candidate, and so must a later receive that
// competes with it. Those are the deferred receives.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "engine/mapping.hpp"
#include "libmupi/p2p/protocols.hpp"
#include "libmupi/p2p/receive.hpp"
#include "libmupi/p2p/waiting.hpp"
#include "libmupi/rank_observer.hpp"
#include "libmupi/simulation.hpp"

namespace mupi {

class Matching final : public Service {
 public:
  explicit Matching(Simulation& simulation);

  // Call it before the run if the program may call MPI_Cancel. A send that waits for a nonblocking
  // receive then ends only once the safe time has passed its arrival, which costs parallelism.
  void expect_cancels() { cancels_are_expected_ = true; }

  // From any context. A sender's messages must come in the order of their sending.
  void deliver(MessagePtr message);
  // For messages that are about to be delivered: the second follows the first, a little later.
  void prefetch_mailbox(Rank rank) { __builtin_prefetch(&mailbox(rank), 1); }
  void prefetch_receives(std::span<const MessagePtr> messages);
  // From any context.
  void post(Receive& receive);

  // The running rank's fast path, with no Receive: receives an eager message that is already here
  // and that nothing else can claim, and leaves it to be unpacked. Null if there is none.
  MessagePtr receive_eager(const MatchKey& key) {
    Mailbox& box = mailbox(simulation_.rank());
    if (key.source == any_source || has_deferred(box)) {
      return nullptr;
    }
    auto* message = static_cast<Message*>(box.unexpected.oldest(key));
    if (message == nullptr || message->waiting_send != nullptr) {
      return nullptr;
    }
    simulation_.advance_to(protocols_.eager_end(*message, simulation_.now()));
    note_read(*message);
    return extract(*message);
  }

  // For probes: the message that a receive posted now would take, as far as is known.
  Message* peek(Rank rank, const MatchKey& key) { return candidate(mailbox(rank), key); }
  // Whether what peek() finds is certain before the safe time passes it.
  bool has_one_outcome(Rank rank, const MatchKey& key) { return !must_defer(mailbox(rank), key); }
  // Takes a message that peek() found out of matching, for a later complete().
  MessagePtr extract(Message& message) {
    mailbox(message.to).unexpected.erase(message);
    return MessagePtr(&message);
  }
  // Hands the pair to the protocols, which end the receive and a send that waits for it.
  void complete(Receive& receive, MessagePtr message);

  // Frees the message of a receive that is about to end, if it can do without.
  void absorb(Receive& receive);

  // The running rank has read a message. Receives that it freed must now get the earlier ones.
  void catch_up() {
    if (cancels_are_expected_) [[unlikely]] {
      release_cts_until(mailbox(simulation_.rank()), simulation_.now());
    }
  }

  // For Receive: it was read; it is cancelled by its owner; nobody is left to read it.
  void retire(Receive& receive);
  void cancel(Receive& receive);
  void adopt(Receive& receive);

  // For reports: the messages that no receive has taken.
  const MatchQueue& unreceived(Rank rank) { return mailbox(rank).unexpected; }
  // The receives that have no message, and whether any message or receive has come at all.
  std::vector<const Receive*> unmatched(Rank rank);
  [[nodiscard]] bool was_used() const { return serials_ != 0; }

  // For flow control: what was sent from this worker, less what was read on it, since a pause.
  std::size_t unread_bytes = 0;

 private:
  struct Deferrals;
  struct alignas(64) Mailbox {
    MatchQueue posted;
    MatchQueue unexpected;
    MatchQueue matched;  // Nonblocking receives with an unread message, which a cancel may undo.
    Deferrals* deferrals;
  };

  Mailbox& mailbox(Rank rank) { return mailboxes_[rank - simulation_.engine().first_local()]; }
  static Deferrals& deferrals(Mailbox& box);
  static bool has_deferred(const Mailbox& box) {
    return box.deferrals != nullptr && any_deferred(box);
  }
  static bool any_deferred(const Mailbox& box);
  static bool must_defer(const Mailbox& box, const MatchKey& key);
  static Message* candidate(Mailbox& box, const MatchKey& key);
  void note_matched(Mailbox& box, Receive& receive) const;
  void prefetch_after(Rank rank);
  static void unlink(Mailbox& box, Receive& receive);
  void note_read(const Message& message) {
    unread_bytes -= std::min(unread_bytes, message.footprint());
    if (RankObserver::any()) [[unlikely]] {
      tell_read(message);
    }
  }
  void tell_read(const Message& message) const;

  void fire(const engine::Event& event) override;
  void enter(Mailbox& box, Receive& receive);
  void decide_deferred(Mailbox& box);
  bool decide(Mailbox& box, Receive& receive);
  void check_at(Rank rank, Time time);
  void send_or_hold_cts(Mailbox& box, Receive& receive);
  void release_cts_until(Mailbox& box, Time time);

  Simulation& simulation_;
  Protocols& protocols_;
  Waiting& waiting_;
  engine::ZeroedArray<Mailbox> mailboxes_;
  std::uint64_t serials_ = 0;
  bool delivers_in_rank_order_;  // Links deliver in order of time.
  bool cancels_are_expected_ = false;
};

}  // namespace mupi
