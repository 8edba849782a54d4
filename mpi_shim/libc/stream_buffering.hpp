// The buffer of a stdout or stderr that a rank has redirected to a file. It is there to charge the
// rank what a real process pays. The ranks share these streams, so it is written out, free of
// charge, before anything else could be written or the rank could stop.
#pragma once

#include <string_view>

namespace mupi::shim {

// These take the descriptor of a stream, and mind only a rank's redirected 1 and 2.

// False if the caller must write the text itself.
bool hold_output(int descriptor, std::string_view text);
// The mode is setvbuf()'s.
void note_buffering(int descriptor, int mode);
// As fflush(), at the rank's own cost. It also reports an earlier failure.
int flush_held_output(int descriptor);

// For any caller.
void release_held_output();

}  // namespace mupi::shim
