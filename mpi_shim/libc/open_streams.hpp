// The streams that a rank has open. glibc keeps one list for the process, which fflush(NULL) and
// fclose() walk. So a rank's streams are taken off it, and kept in a list of the rank's own.
#pragma once

#include <cstdio>

namespace mupi::shim {

// Closing a stream that is no plain file would wait for a child, or call the program back.
enum class AtExit : bool { flush, close };

// Passes on a stream that has just been opened, or null.
FILE* owned_by_rank(FILE* stream, AtExit at_exit = AtExit::close);
// Before it is closed. False if it was not the caller's.
bool disown(FILE* stream);

// As fflush(NULL) does in a process of its own.
int flush_own_files();
void close_own_files();
// After the run: writes out what the ranks that never ended have left in their files' buffers.
void flush_abandoned_files();

// While it lives, glibc's list has the caller's streams. fork() frees their locks in the child.
class ListedStreams {
 public:
  ListedStreams();
  ListedStreams(const ListedStreams&) = delete;
  ListedStreams& operator=(const ListedStreams&) = delete;
  ~ListedStreams();
};

}  // namespace mupi::shim
