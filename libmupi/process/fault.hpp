// Ends the whole run early, with a message and an exit code, and keeps the lines that were printed.
//
// Standard error gets "mupi: MESSAGE", so a message is whole: it names the rank, the call and the
// time where they matter, and has no final newline. `kind` becomes the report's "outcome".
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "engine/time.hpp"
#include "libmupi/support/constants.hpp"

namespace mupi {

// Further lines of a message, each after a newline. Source lines are slow to find, so this is
// called only for a worker's first fault, as the run ends.
using FaultDetails = std::function<std::string()>;

// From a rank or a handler. The ranks run on until the safe time is a little past `time`. Of
// several faults the earliest, and then that of the lowest rank, is the one reported.
void report_fault(Time time, Rank rank, std::string message, int exit_code = 1,
                  std::string_view kind = "error", FaultDetails details = {});

// The same for the running rank, which never runs again. Its stack is not unwound, and the source
// line of its call is added. Outside a rank it is abandon_run().
[[noreturn]] void end_run(std::string message, int exit_code = 1, std::string_view kind = "error");

// From any thread or signal handler, when the simulation cannot go on: each worker writes out the
// lines that it holds, and ends. There is no summary.
[[noreturn]] void abandon_run(std::string_view message, int exit_code = 1);

// The message with "mupi: " before each of its lines, and a newline after.
std::string as_our_lines(std::string_view message);

// "rank 3 at 1.2 ms": the running rank and its clock, for such messages.
std::string running_rank_text();

}  // namespace mupi
