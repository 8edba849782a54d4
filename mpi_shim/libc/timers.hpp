// A rank's timers run in its virtual time. All this is for the running rank.
#pragma once

#include <optional>

#include "engine/time.hpp"

namespace mupi::shim {

bool has_running_timers();
// Makes their signals pending, or calls their functions.
void fire_due_timers();
// Of those that go on while it sleeps. It may be asked inside a call.
std::optional<Duration> time_to_next_timer();

}  // namespace mupi::shim
