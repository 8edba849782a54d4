#include "libmupi/p2p/matching.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <utility>
#include <vector>

#include "engine/prefetch.hpp"
#include "libmupi/comm/communicator.hpp"

namespace mupi {
namespace {

// As an event's counter, it tells that event from a check of the deferred receives.
constexpr std::uint32_t cts_is_due = 1;

}  // namespace

// What waits for the safe time. Only ranks that use wildcards or may cancel have it.
struct Matching::Deferrals : engine::Pooled {
  MatchQueue deferred;
  bool deferred_are_alike = true;
  Time next_check = Time::never();
  // Matches whose senders wait and have not been told, by arrival and then by posting.
  std::map<std::pair<Time, std::uint64_t>, Receive*> held_cts;
};

Matching::Matching(Simulation& simulation)
    : simulation_(simulation),
      protocols_(simulation.service<Protocols>()),
      waiting_(simulation.service<Waiting>()),
      mailboxes_(simulation.engine().local_count()),
      delivers_in_rank_order_(!simulation.machine().has_links()) {
  simulation.engine().handle(kinds::matching, *this);
}

Matching::Deferrals& Matching::deferrals(Mailbox& box) {
  if (box.deferrals == nullptr) {
    box.deferrals = std::make_unique<Deferrals>().release();
  }
  return *box.deferrals;
}

bool Matching::any_deferred(const Mailbox& box) { return !box.deferrals->deferred.empty(); }

bool Matching::must_defer(const Mailbox& box, const MatchKey& key) {
  if (key.source == any_source) {
    return true;
  }
  const MatchEntry* rival = box.deferrals == nullptr ? nullptr : box.deferrals->deferred.front();
  while (rival != nullptr && !rival->key.overlaps(key)) {
    rival = box.deferrals->deferred_are_alike ? nullptr : box.deferrals->deferred.after(*rival);
  }
  return rival != nullptr;
}

Message* Matching::candidate(Mailbox& box, const MatchKey& key) {
  return static_cast<Message*>(key.source == any_source ? box.unexpected.earliest(key)
                                                        : box.unexpected.oldest(key));
}

// Ranks run in order, and mostly send to peers that are as far apart as they are.
inline void Matching::prefetch_after(Rank rank) {
  constexpr Rank ahead = 2;
  if (simulation_.engine().is_local(rank + (2 * ahead))) {
    __builtin_prefetch(&mailbox(rank + (2 * ahead)), 1);
    if (const MatchEntry* entry = mailbox(rank + ahead).posted.front()) {
      engine::prefetch_bytes(static_cast<const Receive*>(entry), sizeof(Receive));
    }
  }
}

// It walks all their lists of posted receives side by side, each as far as its match.
void Matching::prefetch_receives(std::span<const MessagePtr> messages) {
  constexpr std::size_t most_walks = 16;
  constexpr int longest_walk = 32;
  std::array<std::pair<const Message*, const MatchEntry*>, most_walks> walks;
  std::size_t open = 0;
  const auto go_on = [&](const Message* message, const MatchEntry* entry) {
    if (entry != nullptr) {
      engine::prefetch_bytes(entry, sizeof(MatchEntry));
      walks[open++] = {message, entry};
    }
  };
  for (const MessagePtr& message : messages.first(std::min(messages.size(), most_walks))) {
    go_on(message.get(), mailbox(message->to).posted.front());
  }
  for (int step = 0; step < longest_walk && open > 1; ++step) {
    for (const auto& [message, entry] : std::span(walks).first(std::exchange(open, 0))) {
      if (entry->key.overlaps(message->key)) {
        engine::prefetch_bytes(static_cast<const Receive*>(entry), sizeof(Receive));
        __builtin_prefetch(entry->next, 1);
        __builtin_prefetch(entry->previous, 1);
      } else {
        go_on(message, mailbox(message->to).posted.after(*entry));
      }
    }
  }
}

void Matching::deliver(MessagePtr message) {
  const Rank rank = message->to;
  Mailbox& box = mailbox(rank);
  message->serial = ++serials_;
  // A deferred receive that also fits was posted after this one, or this one would be deferred too.
  if (auto* receive = static_cast<Receive*>(box.posted.oldest(message->key))) {
    if (delivers_in_rank_order_) {
      prefetch_after(rank);
    }
    box.posted.erase(*receive);
    complete(*receive, std::move(message));
    return;
  }
  const Time arrival = message->time;
  box.unexpected.push_back(*message.release());
  if (has_deferred(box)) [[unlikely]] {
    check_at(rank, arrival);
  }
  waiting_.notify(rank, arrival);
}

void Matching::post(Receive& receive) {
  Mailbox& box = mailbox(receive.owner());
  receive.serial = ++serials_;
  if (protocols_.has_cleared_data() && receive.use_ != Receive::Use::internal &&
      box.posted.empty() && !has_deferred(box) &&
      (box.deferrals == nullptr || box.deferrals->held_cts.empty())) {
    protocols_.forget_data(receive.owner(), receive.time);
  }
  enter(box, receive);
}

void Matching::enter(Mailbox& box, Receive& receive) {
  if (!must_defer(box, receive.key)) [[likely]] {
    if (Message* message = candidate(box, receive.key)) {
      complete(receive, extract(*message));
    } else {
      receive.place_ = Receive::Place::posted;
      box.posted.push_back(receive);
    }
    return;
  }
  Deferrals& state = deferrals(box);
  state.deferred_are_alike = state.deferred.empty() || (state.deferred_are_alike &&
                                                        state.deferred.front()->key == receive.key);
  receive.place_ = Receive::Place::deferred;
  state.deferred.push_back(receive);
  if (state.next_check < simulation_.engine().safe_time()) {
    decide_deferred(box);  // The older ones have a choice to make first.
  } else {
    decide(box, receive);
  }
}

// A receive whose candidate is safe needs no look at the older ones: if one of them wanted that
// message, its own candidate was safe too, and it has chosen.
void Matching::decide_deferred(Mailbox& box) {
  Deferrals& state = *box.deferrals;
  state.next_check = Time::never();
  for (MatchEntry* entry = state.deferred.front(); entry != nullptr;) {
    auto& receive = static_cast<Receive&>(*std::exchange(entry, state.deferred.after(*entry)));
    if (!decide(box, receive) && state.deferred_are_alike) {
      break;
    }
  }
}

bool Matching::decide(Mailbox& box, Receive& receive) {
  Message* message = candidate(box, receive.key);
  if (message == nullptr) {
    return false;
  }
  if (message->time >= simulation_.engine().safe_time()) {
    check_at(receive.owner(), message->time);
    return false;
  }
  unlink(box, receive);
  complete(receive, extract(*message));
  return true;
}

void Matching::check_at(Rank rank, Time time) {
  Time& next_check = mailbox(rank).deferrals->next_check;
  if (time < next_check) {
    next_check = time;
    simulation_.engine().schedule(
        {.time = time, .kind = kinds::matching, .source = rank, .target = rank});
  }
}

void Matching::complete(Receive& receive, MessagePtr message) {
  Mailbox& box = mailbox(receive.owner());
  note_matched(box, receive);
  if (message->waiting_send != nullptr) [[unlikely]] {
    receive.message_ = std::move(message);
    send_or_hold_cts(box, receive);
    return;
  }
  const Time end = protocols_.eager_end(*message, receive.time);
  receive.message_ = std::move(message);
  absorb(receive);
  receive.end_at(end);
}

void Matching::absorb(Receive& receive) {
  if (receive.place_ != Receive::Place::matched && receive.absorb(*receive.message_)) {
    note_read(*receive.message_);
    receive.message_.reset();
  }
}

// A CTS cannot be taken back, so it waits for as long as a cancel could undo the match.
void Matching::send_or_hold_cts(Mailbox& box, Receive& receive) {
  if (cancels_are_expected_ && receive.use_ != Receive::Use::internal) {
    const Time arrival = receive.message_->time;
    if (receive.use_ == Receive::Use::nonblocking && !receive.is_awaited() &&
        arrival > receive.time) {
      deferrals(box).held_cts[{arrival, receive.serial}] = &receive;
      simulation_.engine().schedule({.time = arrival,
                                     .kind = kinds::matching,
                                     .source = receive.owner(),
                                     .counter = cts_is_due,
                                     .target = receive.owner()});
      return;
    }
    release_cts_until(box, arrival);
  }
  protocols_.clear_to_send(receive);
}

// The owner will cancel nothing before this time.
void Matching::release_cts_until(Mailbox& box, Time time) {
  while (box.deferrals != nullptr && !box.deferrals->held_cts.empty()) {
    const auto first = box.deferrals->held_cts.begin();
    if (first->first.first > time) {
      return;
    }
    protocols_.clear_to_send(*box.deferrals->held_cts.extract(first).mapped());
  }
}

inline void Matching::note_matched(Mailbox& box, Receive& receive) const {
  receive.place_ = Receive::Place::none;
  if (cancels_are_expected_ && receive.use_ == Receive::Use::nonblocking) {
    receive.place_ = Receive::Place::matched;
    box.matched.push_back(receive);
  }
}

// A receive that the program has freed is read outside its owner.
void Matching::tell_read(const Message& message) const {
  if (is_user_context(message.key.context) && simulation_.in_rank() &&
      simulation_.rank() == message.to) {
    RankObserver::tell_all([&](RankObserver& each) {
      each.message_read(
          {message.key.context, message.from, message.to, message.key.tag, message.size});
    });
  }
}

void Matching::unlink(Mailbox& box, Receive& receive) {
  switch (std::exchange(receive.place_, Receive::Place::none)) {
    case Receive::Place::none:
      break;
    case Receive::Place::posted:
      box.posted.erase(receive);
      break;
    case Receive::Place::deferred:
      box.deferrals->deferred.erase(receive);
      break;
    case Receive::Place::matched:
      box.matched.erase(receive);
      break;
  }
}

void Matching::retire(Receive& receive) {
  if (receive.place_ != Receive::Place::none) {
    unlink(mailbox(receive.owner()), receive);
  }
  note_read(*receive.message_);
  receive.message_.reset();
}

// Senders may have run ahead, so that this receive and later ones hold messages from the owner's
// future. All such matches are undone, and made again without the cancelled receive.
void Matching::cancel(Receive& receive) {
  simulation_.await_safe_time();
  const auto is_open = [now = simulation_.now()](const Receive& each) {
    return each.place_ != Receive::Place::none &&
           (each.message_ == nullptr || each.message_->time > now);
  };
  if (!is_open(receive)) {
    return;
  }
  Mailbox& box = mailbox(receive.owner());
  std::vector<Receive*> open;
  for (const MatchQueue* queue : {&box.posted, &box.matched, &deferrals(box).deferred}) {
    for (MatchEntry* entry = queue->front(); entry != nullptr; entry = queue->after(*entry)) {
      auto* each = static_cast<Receive*>(entry);
      if (each->key.context == receive.key.context && is_open(*each)) {
        open.push_back(each);
      }
    }
  }
  std::ranges::sort(open, {}, &Receive::serial);
  for (Receive* each : open) {
    unlink(box, *each);
    if (each->message_ != nullptr) {
      if (box.deferrals->held_cts.erase({each->message_->time, each->serial}) == 0) {
        protocols_.withdraw(*each->message_);
      }
      box.unexpected.reinsert(*each->message_.release());
      each->reopen();
    }
  }
  receive.status_.cancelled = true;
  receive.end_at(simulation_.now());
  for (Receive* each : open) {
    if (each != &receive) {
      enter(box, *each);
    }
  }
}

void Matching::adopt(Receive& receive) {
  unlink(mailbox(receive.owner()), receive);
  if (simulation_.in_rank() && simulation_.rank() != receive.owner()) {
    simulation_.engine().defer({.time = receive.end(),
                                .kind = kinds::matching,
                                .data = reinterpret_cast<std::uint64_t>(&receive)});
    return;
  }
  if (!simulation_.in_rank()) {
    simulation_.visit(receive.owner());
  }
  receive.finish();
  std::default_delete<Receive>()(&receive);
}

std::vector<const Receive*> Matching::unmatched(Rank rank) {
  std::vector<const Receive*> receives;
  const auto add = [&receives](const MatchQueue& queue) {
    for (const MatchEntry* entry = queue.front(); entry != nullptr; entry = queue.after(*entry)) {
      receives.push_back(static_cast<const Receive*>(entry));
    }
  };
  const Mailbox& box = mailbox(rank);
  add(box.posted);
  if (box.deferrals != nullptr) {
    add(box.deferrals->deferred);
  }
  return receives;
}

void Matching::fire(const engine::Event& event) {
  if (event.data != 0) {
    adopt(*reinterpret_cast<Receive*>(event.data));  // NOLINT(performance-no-int-to-ptr)
  } else if (event.counter == cts_is_due) {
    release_cts_until(mailbox(event.target), event.time);
  } else if (Mailbox& box = mailbox(event.target); box.deferrals->next_check == event.time) {
    decide_deferred(box);
  }
}

}  // namespace mupi
