// The signals that wait for a rank: those of its timers, and those that came from outside for all
// ranks. They are delivered as it leaves a call, and now and then while it computes.
#pragma once

#include <csignal>
#include <cstdint>
#include <optional>

namespace mupi::shim {

// These two may be called from a signal's handler.
bool is_for_all_ranks(const siginfo_t& signal);
void signal_all_ranks(int signal);
// From now on, so that signals are delivered as they end.
void watch_calls();

// The rest is for a rank in its own code.

// False if the same is pending already.
bool add_pending_signal(const siginfo_t& signal);
// Whether it has a timer, or a signal to take.
bool awaits_signals();
// Those that it has not blocked.
void deliver_signals();
// How many handlers that has run.
std::uint64_t handled_signals();
// Removes a signal of the set, blocked or not.
std::optional<siginfo_t> take_pending_signal(const sigset_t& wanted);

}  // namespace mupi::shim
