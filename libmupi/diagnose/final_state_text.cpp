// Puts where the ranks are, and whom they wait for, into a screenful of words.
#include <fmt/core.h>

#include <algorithm>
#include <span>
#include <tuple>

#include "libmupi/diagnose/final_state.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi {
namespace {

constexpr std::size_t most_class_lines = 10;
constexpr std::size_t most_listed_spans = 3;
constexpr std::size_t most_chain_lines = 6;

// "from 90, tag 5"
std::string envelope_text(const FinalState& state, const RankWait& wait) {
  std::string peer = wait.peer == any_source ? "any rank" : std::to_string(wait.peer);
  if (wait.peer == RankWait::unknown_peer) {
    peer = "a rank of a freed communicator";
  }
  const auto note =
      std::ranges::find(state.communicators, wait.context, &CommunicatorNote::context);
  return fmt::format("{} {}, {}{}", wait.sending ? "to" : "from", peer,
                     wait.tag == any_tag ? "any tag" : fmt::format("tag {}", wait.tag),
                     note != state.communicators.end() ? ", " + note->text : "");
}

// "in MPI_Recv from 90, tag 5, at halo.c:41"
std::string doing_text(const FinalState& state, Rank rank) {
  const RankClass* ranks = state.class_of(rank);
  const std::string activity = ranks != nullptr ? ranks->place.activity() : "elsewhere";
  const std::string at = ranks != nullptr ? ranks->place.site.place.at_text() : "";
  if (const RankWait* wait = state.wait_of(rank)) {
    return fmt::format("{} {}{}{}", activity, envelope_text(state, *wait), at.empty() ? "" : ",",
                       at);
  }
  return activity + at;
}

std::string spans_text(std::span<const RankSpan> spans) {
  std::string text;
  for (const auto [first, last] : spans.first(std::min(spans.size(), most_listed_spans))) {
    text += text.empty() ? "" : ", ";
    text += first == last ? std::to_string(first) : fmt::format("{}-{}", first, last);
  }
  return spans.size() > most_listed_spans ? text + ", ..." : text;
}

std::string class_text(const FinalState& state, const RankClass& ranks) {
  const Rank first = ranks.spans.front().first;
  if (ranks.count == 1) {
    return fmt::format("rank {} {}", first, doing_text(state, first));
  }
  const RankWait* wait = state.wait_of(first);
  return fmt::format(
      "{} {}{} ({}{})", counted(ranks.count, "rank"), ranks.place.activity(),
      ranks.place.site.place.at_text(), spans_text(ranks.spans),
      wait != nullptr ? fmt::format("; rank {} {}", first, envelope_text(state, *wait)) : "");
}

// Ranks, each of which waits for the next.
struct WaitChain {
  std::vector<Rank> ranks;
  bool is_cycle = false;  // The last waits for the first.
};

WaitChain follow_waits(const FinalState& state, Rank start) {
  WaitChain chain{.ranks = {start}, .is_cycle = false};
  for (const RankWait* wait = state.wait_of(start); wait != nullptr && wait->peer >= 0;
       wait = state.wait_of(wait->peer)) {
    if (wait->peer == start) {
      chain.is_cycle = true;
      break;
    }
    chain.ranks.push_back(wait->peer);
  }
  return chain;
}

// Each rank waits for at most one other, so a walk that revisits a rank has found a cycle.
WaitChain find_wait_chain(const FinalState& state) {
  const std::vector<RankWait>& waits = state.waits;
  std::vector<const RankWait*> trails(waits.size());
  for (const RankWait& start : waits) {
    const RankWait* wait = &start;
    while (wait != nullptr && trails[wait - waits.data()] == nullptr) {
      trails[wait - waits.data()] = &start;
      wait = state.wait_of(wait->peer);
    }
    if (wait != nullptr && trails[wait - waits.data()] == &start) {
      return follow_waits(state, wait->rank);
    }
  }
  const auto named = std::ranges::find_if(waits, [](RankWait each) { return each.peer >= 0; });
  return named != waits.end() ? follow_waits(state, named->rank) : WaitChain();
}

std::string chain_heading(const WaitChain& chain) {
  if (chain.is_cycle) {
    return chain.ranks.size() == 1
               ? "a rank waits for itself:"
               : fmt::format("a cycle of {}, each waiting for the next and the last for the first:",
                             counted(chain.ranks.size(), "rank"));
  }
  return "a chain of waits, whose last rank does not answer the one before:";
}

}  // namespace

// The largest class comes first, and then the smallest, as the odd ones out are the likely cause.
std::string locations_text(const FinalState& state) {
  std::vector<const RankClass*> classes;
  classes.reserve(state.classes.size());
  for (const RankClass& ranks : state.classes) {
    classes.push_back(&ranks);
  }
  if (classes.empty()) {
    return {};
  }
  const auto count_of = [](const RankClass* ranks) { return ranks->count; };
  std::ranges::sort(classes, {}, [](const RankClass* ranks) {
    return std::tuple(ranks->count, ranks->spans.front().first);
  });
  const auto largest = std::ranges::max_element(classes, {}, count_of);
  std::rotate(classes.begin(), largest, largest + 1);

  std::string text;
  std::int64_t others = 0;
  for (std::size_t index = 0; index < classes.size(); ++index) {
    if (index < most_class_lines) {
      text += "\n  " + class_text(state, *classes[index]);
    } else {
      others += classes[index]->count;
    }
  }
  if (others != 0) {
    text += fmt::format("\n  and {} at {}", counted(others, "rank"),
                        counted(classes.size() - most_class_lines, "other place"));
  }
  return text;
}

std::string waits_text(const FinalState& state) {
  const WaitChain chain = find_wait_chain(state);
  if (chain.ranks.empty()) {
    return {};
  }
  std::string text = "\n" + chain_heading(chain);
  const std::size_t length = chain.ranks.size();
  for (std::size_t index = 0; index < length; ++index) {
    if (length > most_chain_lines && index == most_chain_lines / 2) {
      text += fmt::format("\n  ... {} more", with_commas(length - index - 2));
      index = length - 2;
    }
    const Rank rank = chain.ranks[index];
    text += fmt::format("\n  rank {} {}", rank, doing_text(state, rank));
  }
  const auto is_sending = [&](Rank rank) { return state.wait_of(rank)->sending; };
  if (chain.is_cycle && std::ranges::all_of(chain.ranks, is_sending)) {
    text +=
        "\nall send first, and a send above the eager limit, like MPI_Ssend, waits for its receive";
  }
  return text;
}

}  // namespace mupi
