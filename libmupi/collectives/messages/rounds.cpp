// Carries out one rank's steps of an algorithm that is described in rounds.

#include <algorithm>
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

bool travels(const Schedule& s, const Rounds& algorithm, int peer, const Pieces& data,
             Range range) {
  return peer != proc_null && peer != s.rank() &&
         (!algorithm.skips_empty || data.bytes(range) != 0);
}

void take_in(Schedule& s, const Step& step, Bytes theirs, Space own) {
  if (!step.combines) {
    copy_bytes(theirs, own);
  } else if (step.from < s.rank() && !step.relays) {
    s.combine(theirs, own, own);
  } else {
    s.combine(own, theirs, own);
  }
}

}  // namespace

Task run_rounds(Schedule& s, const Rounds& algorithm, const Pieces& data, Prefix prefix) {
  Scratch coming;
  for (int round = 0, rounds = algorithm.count(s.size(), data); round < rounds; ++round) {
    const Step step = algorithm.step(s.size(), data, round, s.rank());
    const bool sends = travels(s, algorithm, step.to, data, step.sent);
    const bool receives = travels(s, algorithm, step.from, data, step.received);
    s.charge_copy(step.copied);
    Scratch leaving;
    if (!step.relays) {
      coming = {};
    }
    if (sends && step.relays) {
      s.send(step.to, coming.bytes());
    } else if (sends && data.wraps(step.sent)) {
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
    if (receives && !coming.bytes().empty()) {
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

Task run_alltoall(Schedule& s, const Plan& plan, const Pieces& out, const Pieces& in) {
  s.keep(out[s.rank()], in[s.rank()]);
  if (plan.phases.empty()) {
    co_return;
  }
  const Rounds& algorithm = *plan.phases.front().rounds;
  if (algorithm.carrier != nullptr) {
    co_await algorithm.carrier(s, out, in);
    co_return;
  }
  const auto step_at = [&](int round) { return algorithm.step(s.size(), out, round, s.rank()); };
  const auto receives = [&](const Step& step) {
    return travels(s, algorithm, step.from, in, step.received);
  };
  const int rounds = algorithm.count(s.size(), out);
  for (int first = 0, end = 0; first < rounds; first = end) {
    end = first + std::min(algorithm.window, rounds - first);
    for (int round = first; round < end; ++round) {
      const Step step = step_at(round);
      s.charge_copy(step.copied);
      if (algorithm.window > 1 && receives(step)) {
        s.receive(step.from, in.range(step.received));
      }
    }
    Duration receiving;
    for (int round = first; round < end; ++round) {
      const Step step = step_at(round);
      if (travels(s, algorithm, step.to, out, step.sent)) {
        s.send(step.to, out.range(step.sent));
      }
      if (receives(step) && algorithm.window == 1) {
        s.receive(step.from, in.range(step.received));
      } else if (receives(step)) {
        receiving += s.receive_overhead(step.from);
      }
    }
    const Time handled = s.clock() + receiving;
    co_await s.wait();
    s.go_on_at(handled);
  }
}

}  // namespace mupi::collectives::messages
