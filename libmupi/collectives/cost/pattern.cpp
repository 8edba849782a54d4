#include "libmupi/collectives/cost/pattern.hpp"

#include <algorithm>
#include <limits>

namespace mupi::collectives::cost {
namespace {

bool is_scan(Call call) { return call == Call::scan || call == Call::exscan; }

}  // namespace

bool Pattern::turn_to(int rank) {
  const std::optional<Team> team = plan_.team_of(phase_, rank);
  if (team && (team->size != team_.size || team->first != team_.first)) {
    team_ = *team;
    pieces_ = plan_.pieces_of(phase_, team_, data_);
  }
  return team && team->size > 1;
}

// Only the first and the last node can differ from the second.
int RoundsPattern::rounds() {
  int most = 0;
  for (const int rank : {0, std::min(plan_.nodes.start_of(1), plan_.ranks - 1), plan_.ranks - 1}) {
    most = std::max(most, turn_to(rank) ? phase_.rounds->count(team_.size, pieces_) : 0);
  }
  return most;
}

Exchange RoundsPattern::exchange(int round, int rank) {
  const Rounds& algorithm = *phase_.rounds;
  if (!turn_to(rank) ||
      (phase_.scope == Scope::each_node && round >= algorithm.count(team_.size, pieces_))) {
    return {};
  }
  const int own = team_.number_of(rank);
  const Step step = algorithm.step(team_.size, pieces_, round, own);
  Exchange exchange{.copied = step.copied};
  const auto fill = [&](int peer, Range range, int& its_rank, std::size_t& bytes) {
    if (peer != proc_null && peer != own) {
      bytes = pieces_.bytes(range);
      its_rank = bytes == 0 && algorithm.skips_empty ? proc_null : team_.rank_at(peer);
    }
  };
  fill(step.to, step.sent, exchange.to, exchange.sent);
  fill(step.from, step.received, exchange.from, exchange.received);
  if (step.combines) {
    exchange.combines = is_scan(phase_.call) && step.from < own ? 2 : 1;
  }
  return exchange;
}

int TreePattern::segments() const {
  const std::size_t each = phase_.segment_bytes;
  return each == 0 ? 1
                   : static_cast<int>(std::clamp<std::size_t>((data_.bytes() + each - 1) / each, 1,
                                                              std::numeric_limits<int>::max()));
}

std::vector<int> TreePattern::chief_ranks() {
  if (!turn_to(0)) {
    return {};
  }
  return {team_.rank_at(phase_.root_in(team_)), team_.rank_at(receiver())};
}

int TreePattern::parent(int rank) {
  if (!turn_to(rank) || team_.number_of(rank) == phase_.root_in(team_)) {
    return proc_null;
  }
  if (phase_.tree != nullptr) {
    return team_.rank_at(tree().parent(team_.number_of(rank)));
  }
  return team_.number_of(rank) == receiver() ? team_.rank_at(phase_.root_in(team_)) : proc_null;
}

void TreePattern::list_children(int rank, std::vector<int>& children) {
  children.clear();
  if (!turn_to(rank)) {
    return;
  }
  const int own = team_.number_of(rank);
  if (phase_.tree == nullptr) {
    if (own == phase_.root_in(team_) && own != receiver()) {
      children.push_back(team_.rank_at(receiver()));
    }
    return;
  }
  for (int child = tree().child(own, 0); child != proc_null;
       child = tree().child(own, static_cast<int>(children.size()))) {
    children.push_back(team_.rank_at(child));
  }
}

std::optional<MessageKind> TreePattern::edge(int child) {
  turn_to(child);
  if (phase_.tree == nullptr) {
    return MessageKind{pieces_.bytes()};
  }
  if (phase_.call == Call::gather || phase_.call == Call::scatter) {
    const std::size_t bytes = pieces_.bytes(tree().subtree(team_.number_of(child)));
    return bytes == 0 && data_.bytes() != 0 ? std::nullopt : std::optional(MessageKind{bytes});
  }
  // A rank's segments follow each other at the pace of its last send.
  const int own = team_.number_of(child);
  const bool is_paced =
      segments() > 1 && (is_inwards() || tree().child(tree().parent(own), 0) == own);
  return MessageKind{.bytes = (pieces_.bytes() + segments() - 1) / segments(),
                     .combines = phase_.call == Call::reduce || is_scan(phase_.call),
                     .is_paced = is_paced};
}

}  // namespace mupi::collectives::cost
