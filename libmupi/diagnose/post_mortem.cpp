#include "libmupi/diagnose/post_mortem.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>
#include <tuple>

#include "libmupi/comm/communicator.hpp"
#include "libmupi/gather.hpp"
#include "libmupi/p2p/matching.hpp"
#include "libmupi/p2p/partitioned.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi {
namespace {

// These wait for whichever of several requests ends, so no request is marked as awaited.
bool waits_for_any_request(std::string_view call) {
  return call.starts_with("MPI_Test") || call == "MPI_Waitany" || call == "MPI_Waitsome" ||
         call == "MPI_Request_get_status";
}

// The name is the program's text, and must not break the report's lines.
std::string communicator_text(const Communicator& communicator) {
  std::string label = communicator.label();
  std::ranges::replace_if(label, [](unsigned char letter) { return letter < ' '; }, ' ');
  return label.empty() ? "on a communicator of " + counted(communicator.size(), "rank")
                       : fmt::format("on \"{}\"", label);
}

}  // namespace

PostMortem::PostMortem(Simulation& simulation)
    : simulation_(simulation), matching_(simulation.service<Matching>()) {
  simulation.engine().handle(kinds::observation, *this);
}

// An empty packet asks for the survey.
void PostMortem::receive(const engine::Packet& packet) {
  wanted_ = wanted_ || packet.bytes.empty();
  for (engine::Bytes bytes = packet.bytes; !bytes.empty();) {
    sends_.push_back(engine::take<WaitingSend>(bytes));
  }
}

// A send that waits shows only at its receiver, so the sender's worker is told of it.
void PostMortem::examine_messages() {
  engine::Engine& engine = simulation_.engine();
  for (Rank rank = engine.first_local(); matching_.was_used() && engine.is_local(rank); ++rank) {
    const MatchQueue& queue = matching_.unreceived(rank);
    for (const MatchEntry* entry = queue.front(); entry != nullptr; entry = queue.after(*entry)) {
      const auto& message = static_cast<const Message&>(*entry);
      if (!is_user_context(message.key.context)) {
        continue;
      }
      own_.leaks.add_message({rank, message.from, message.key.tag, message.size});
      const WaitingSend send{{message.from, rank, message.key.tag, true, message.key.context},
                             message.waiting_send};
      if (send.request != nullptr && engine.is_local(message.from)) {
        sends_.push_back(send);
      } else if (send.request != nullptr) {
        engine.send(engine.partition().owner(message.from), kinds::observation, Time(),
                    engine::bytes_of(send));
      }
    }
  }
}

PostMortem::RawLocation PostMortem::visit(Rank rank) {
  engine::Fibers& fibers = simulation_.fibers();
  const Rank index = rank - simulation_.engine().first_local();
  if (!fibers.is_alive(index)) {
    return {index < fibers.started() ? RankStage::finished : RankStage::not_started, nullptr, 0};
  }
  simulation_.visit(rank);
  const char* call = simulation_.locals().call;
  return {call != nullptr ? RankStage::in_call : RankStage::computing, call,
          sites_.find(fibers.stack_pointer(),
                      [&](Backtrace& walk) { fibers.call_on_top([&] { walk.capture(); }); })};
}

RankLocation PostMortem::RawLocation::named() const {
  return {stage, {call != nullptr ? call : "", find_source_place(address)}};
}

std::string PostMortem::place_line(Rank rank) {
  if (simulation_.in_rank() || !simulation_.engine().is_local(rank)) {
    return {};
  }
  const RankLocation place = visit(rank).named();
  return place.stage == RankStage::in_call
             ? fmt::format("\n  rank {} is in {}", rank, place.site.text())
             : "";
}

// A receive's peer is a rank in its communicator, until name_peers() turns it into a world rank.
std::optional<RankWait> PostMortem::find_wait(Rank rank, std::string_view call) {
  const bool any_will_do = waits_for_any_request(call);
  if (matching_.was_used()) {
    for (const Receive* receive : matching_.unmatched(rank)) {
      const MatchKey& key = receive->key;
      if (is_user_context(key.context) && (any_will_do || receive->is_awaited())) {
        return RankWait{rank, key.source, key.tag, false, key.context};
      }
    }
  }
  const auto sender = [](const WaitingSend& send) { return send.wait.rank; };
  for (const WaitingSend& send : std::ranges::equal_range(sends_, rank, {}, sender)) {
    if (any_will_do || send.request->is_awaited()) {
      return send.wait;
    }
  }
  return std::nullopt;
}

void PostMortem::survey_ranks() {
  std::ranges::sort(sends_, {}, [](const WaitingSend& send) {
    return std::tie(send.wait.rank, send.wait.peer, send.wait.tag, send.wait.context);
  });
  const engine::Engine& engine = simulation_.engine();
  std::map<RawLocation, RankClass> classes;
  for (Rank rank = engine.first_local(); engine.is_local(rank); ++rank) {
    const RawLocation place = visit(rank);
    const bool has_clock = place.stage == RankStage::in_call || place.stage == RankStage::computing;
    classes[place].add(rank, has_clock ? simulation_.now() : Time());
    if (const auto wait = place.call != nullptr ? find_wait(rank, place.call) : std::nullopt) {
      own_.waits.push_back(*wait);
    }
  }
  for (auto& [place, ranks] : classes) {
    ranks.place = place.named();
    own_.classes.push_back(std::move(ranks));
  }
  name_peers();
}

void PostMortem::name_peers() {
  std::multimap<Context, const Communicator*> by_context;
  for (const auto* each = Communicator::newest(); each != nullptr; each = each->older()) {
    by_context.emplace(each->context(), each);
  }
  std::set<Context> noted{0};
  for (RankWait& wait : own_.waits) {
    // The two sides of an intercommunicator have one context.
    const auto [first, end] = by_context.equal_range(wait.context);
    const auto own = std::find_if(
        first, end, [&](const auto& entry) { return entry.second->group().contains(wait.rank); });
    if (!wait.sending && wait.peer != any_source && !p2p::is_context_of_partition(wait.context)) {
      wait.peer = own != end ? own->second->peers().world_rank(wait.peer) : RankWait::unknown_peer;
    }
    if (own != end && noted.insert(wait.context).second) {
      own_.communicators.push_back({wait.context, communicator_text(*own->second)});
    }
  }
}

std::optional<FinalState> PostMortem::gather(bool wants_locations) {
  engine::Engine& engine = simulation_.engine();
  // Every worker takes part in the survey, even one whose ranks have all finished.
  if (wants_locations ||
      (!engine.stopped() && simulation_.finished_ranks() != engine.local_count())) {
    wanted_ = true;
    for (engine::WorkerId other = 0; other < engine.partition().workers(); ++other) {
      if (other != engine.self()) {
        engine.send(other, kinds::observation, Time(), {});
      }
    }
  }
  examine_messages();
  engine.drain();
  if (wanted_) {
    survey_ranks();
  }
  FinalState whole;
  for (const FinalState& part : gather_values(engine, std::move(own_))) {
    whole.append(part);
  }
  return engine.self() == 0 ? std::optional(std::move(whole)) : std::nullopt;
}

}  // namespace mupi
