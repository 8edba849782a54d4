#include "libmupi/diagnose/final_state.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>

#include "libmupi/support/readable.hpp"

namespace mupi {

std::string RankLocation::activity() const {
  switch (stage) {
    case RankStage::in_call:
      return "in " + site.call;
    case RankStage::computing:
      return "computing";
    case RankStage::not_started:
      return "not yet started";
    case RankStage::finished:
      break;
  }
  return "finished";
}

void RankClass::add(Rank rank, Time clock) {
  ++count;
  latest = std::max(latest, clock);
  if (!spans.empty() && spans.back().last + 1 == rank) {
    ++spans.back().last;
  } else if (spans.size() < most_spans) {
    spans.push_back({rank, rank});
  }
}

// The compiler may duplicate a call site, so both classes can be of one worker, and interleave.
void RankClass::append(const RankClass& later) {
  count += later.count;
  latest = std::max(latest, later.latest);
  std::vector<RankSpan> all;
  std::ranges::merge(spans, later.spans, std::back_inserter(all), {}, &RankSpan::first,
                     &RankSpan::first);
  spans.clear();
  for (const RankSpan span : all) {
    if (!spans.empty() && spans.back().last + 1 == span.first) {
      spans.back().last = span.last;
    } else {
      spans.push_back(span);
    }
  }
}

bool RankClass::contains(Rank rank) const {
  const auto span = std::ranges::lower_bound(spans, rank, {}, &RankSpan::last);
  return span != spans.end() && span->first <= rank;
}

void Leaks::add_message(const Message& message) {
  add({.messages = 1, .first_message = message, .requests = 0, .first_requester = 0});
}

void Leaks::add_requests(Rank rank, std::uint64_t count) {
  add({.messages = 0, .first_message = {}, .requests = count, .first_requester = rank});
}

void Leaks::add(const Leaks& other) {
  const auto order = [](const Message& each) { return std::tie(each.to, each.from, each.tag); };
  if (messages == 0 || (other.messages != 0 && order(other.first_message) < order(first_message))) {
    first_message = other.first_message;
  }
  if (requests == 0 || (other.requests != 0 && other.first_requester < first_requester)) {
    first_requester = other.first_requester;
  }
  messages += other.messages;
  requests += other.requests;
}

std::vector<std::string> Leaks::warnings() const {
  std::vector<std::string> lines;
  if (messages != 0) {
    lines.push_back(fmt::format("{} sent but never received{} from rank {} to rank {}, tag {}, {}",
                                counted(messages, "message"), messages == 1 ? ":" : ", such as",
                                first_message.from, first_message.to, first_message.tag,
                                counted(first_message.bytes, "byte")));
  }
  if (requests != 0) {
    lines.push_back(fmt::format("{} neither completed nor freed before MPI_Finalize,{} on rank {}",
                                counted(requests, "request"), requests == 1 ? "" : " the first",
                                first_requester));
  }
  return lines;
}

void FinalState::append(const FinalState& later) {
  for (const RankClass& ranks : later.classes) {
    const auto same = std::ranges::find(classes, ranks.place, &RankClass::place);
    if (same == classes.end()) {
      classes.push_back(ranks);
    } else {
      same->append(ranks);
    }
  }
  waits.insert(waits.end(), later.waits.begin(), later.waits.end());
  communicators.insert(communicators.end(), later.communicators.begin(), later.communicators.end());
  leaks.add(later.leaks);
  reached_time_limit = reached_time_limit || later.reached_time_limit;
}

const RankClass* FinalState::class_of(Rank rank) const {
  const auto ranks =
      std::ranges::find_if(classes, [rank](const RankClass& each) { return each.contains(rank); });
  return ranks != classes.end() ? &*ranks : nullptr;
}

const RankWait* FinalState::wait_of(Rank rank) const {
  const auto wait = std::ranges::lower_bound(waits, rank, {}, &RankWait::rank);
  return wait != waits.end() && wait->rank == rank ? &*wait : nullptr;
}

std::int64_t FinalState::unfinished_ranks() const {
  std::int64_t count = 0;
  for (const RankClass& ranks : classes) {
    count += ranks.place.stage == RankStage::finished ? 0 : ranks.count;
  }
  return count;
}

Time FinalState::latest_clock() const {
  return classes.empty() ? Time()
                         : std::ranges::max_element(classes, {}, &RankClass::latest)->latest;
}

}  // namespace mupi
