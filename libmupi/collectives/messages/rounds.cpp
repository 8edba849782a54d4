// Carries out one rank's steps of an algorithm that is described in rounds.

#include <utility>

#include "libmupi/collectives/messages/tasks.hpp"

namespace mupi::collectives::messages {
namespace {

// Pieces that wrap round the end travel as one message, in a copy.
Scratch joined_copy(const Pieces& data, Range range) {
  Scratch copy(data.bytes(range));
  const auto [front, back] = data.wrapped(range);
  copy_bytes(front, copy.bytes());
  copy_bytes(back, copy.bytes().subspan(front.size()));
  return copy;
}

void take_in(const Schedule& s, const Step& step, Bytes theirs, Space own) {
  if (!step.combines) {
    copy_bytes(theirs, own);
  } else if (step.from < s.rank()) {
    s.combine(theirs, own, own);
  } else {
    s.combine(own, theirs, own);
  }
}

}  // namespace

Task run_rounds(Schedule& s, const Rounds& algorithm, const Pieces& data, Prefix prefix) {
  for (int round = 0, rounds = algorithm.count(s.size(), data); round < rounds; ++round) {
    const Step step = algorithm.step(s.size(), data, round, s.rank());
    const bool sends = step.to != proc_null && step.to != s.rank();
    const bool receives = step.from != proc_null && step.from != s.rank();
    Scratch leaving;
    Scratch coming;
    if (sends && data.wraps(step.sent)) {
      leaving = joined_copy(data, step.sent);
      s.send(step.to, leaving.bytes());
    } else if (sends) {
      s.send(step.to, data.range(step.sent));
    }
    if (receives && (step.combines || data.wraps(step.received))) {
      coming = Scratch(data.bytes(step.received));
      s.receive(step.from, coming.bytes());
    } else if (receives) {
      s.receive(step.from, data.range(step.received));
    }
    co_await s.wait();
    if (!coming.bytes().empty()) {
      const auto [front, back] = data.wrapped(step.received);
      take_in(s, step, coming.bytes().first(front.size()), front);
      take_in(s, step, coming.bytes().last(back.size()), back);
      if (!prefix.result.empty() && step.from < s.rank()) {
        take_in(s, {.from = step.from, .combines = std::exchange(prefix.has_value, true)},
                coming.bytes(), prefix.result);
      }
    }
  }
}

Task run_reduce_scatter(Schedule& s, const Rounds& algorithm, const Pieces& data, Space result) {
  co_await run_rounds(s, algorithm, data);
  copy_bytes(data[s.rank()], result);
}

}  // namespace mupi::collectives::messages
