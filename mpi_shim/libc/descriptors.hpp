// Which of a rank's descriptors lead to the job's output. At first these are 1 and 2, and the rank
// changes that by closing, duplicating and redirecting them.
#pragma once

#include <sys/types.h>

#include <optional>
#include <string_view>

#include "libmupi/process/line_queue.hpp"

namespace mupi::shim {

// Nothing for any other descriptor, and for a caller that belongs to no rank.
std::optional<Stream> captured_stream(int descriptor);
// As write() does, but it never switches ranks.
ssize_t write_or_capture(int descriptor, std::string_view text);
// After a print, when libc holds no lock: other ranks may now run, so that the line gets out.
void offer_turn_after_print(int descriptor);

// Passes on the result of a call that makes a descriptor. If the ranks together have used up the
// worker's, which no real process would have seen, it ends the run with the reason.
int checked_for_limit(int descriptor);
// Passes on a new descriptor, moved to the number of a standard one if the rank has closed any.
int with_lowest_number(int descriptor);

// The streams of C are shared, so an error of one rank's must not show in the next.
void forget_stream_error(int descriptor);

}  // namespace mupi::shim
