#include "mpi_shim/libc/open_streams.hpp"

#include <stdio_ext.h>

#include <algorithm>
#include <atomic>
#include <mutex>
#include <ranges>
#include <vector>

#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/own_work.hpp"
#include "mpi_shim/libc/parked_files.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/libc/stream_buffering.hpp"

// glibc exports these, and no longer declares them. A stream joins the list at its head.
extern "C" void _IO_link_in(FILE* stream);
extern "C" void _IO_un_link(FILE* stream);

namespace mupi::shim {
namespace {

// getc() and putc() lock only streams with this flag, which the first pthread_create() gives to
// those on the list. Under Open MPI, which starts threads, all streams have it.
constexpr int needs_lock_flag = 128;

struct OpenStream {
  FILE* stream;
  AtExit at_exit;
};

struct OpenStreams {
  std::recursive_mutex mutex;  // A stream's own write function may open and close others.
  std::vector<OpenStream> all;
};

std::atomic<bool> any_stream_was_opened = false;

int flush_if_written(FILE* stream) {
  return __fwriting(stream) != 0 ? next<::fflush>("fflush")(stream) : 0;
}

// The newest first, as glibc has them.
template <class Choice>
int flush_chosen(OpenStreams* streams, Choice is_chosen) {
  int result = 0;
  if (streams != nullptr) {
    const std::scoped_lock lock(streams->mutex);
    for (std::size_t index = streams->all.size(); index-- > 0;) {
      if (index < streams->all.size() && is_chosen(streams->all[index])) {
        result |= flush_if_written(streams->all[index].stream);
      }
    }
  }
  return result;
}

}  // namespace

FILE* owned_by_rank(FILE* stream, AtExit at_exit) {
  const OwnWork uncharged;
  if (auto* streams = stream != nullptr ? own_part<OpenStreams>() : nullptr) {
    const std::scoped_lock lock(streams->mutex);
    streams->all.push_back({stream, at_exit});
    stream->_flags2 |= needs_lock_flag;
    _IO_un_link(stream);
    any_stream_was_opened = true;
  }
  return stream;
}

bool disown(FILE* stream) {
  auto* streams = find_own_part<OpenStreams>();
  if (streams == nullptr) {
    return false;
  }
  const std::scoped_lock lock(streams->mutex);
  return std::erase_if(streams->all, [=](OpenStream each) { return each.stream == stream; }) != 0;
}

int flush_own_files() {
  return flush_chosen(find_own_part<OpenStreams>(), [](OpenStream) { return true; });
}

void close_own_files() {
  flush_own_files();
  if (auto* streams = find_own_part<OpenStreams>()) {
    std::erase_if(streams->all, [](OpenStream each) { return each.at_exit != AtExit::close; });
    while (!streams->all.empty()) {
      std::fclose(streams->all.back().stream);
    }
  }
}

// A thread may have been frozen with a lock in its hand, so none is taken.
void flush_abandoned_files() {
  const engine::Engine& engine = simulation().engine();
  if (engine.is_local(simulation().rank())) {
    park_files(simulation().rank());
  }
  for (Rank index = 0; any_stream_was_opened && index < engine.local_count(); ++index) {
    const Process* process = find_process(engine.first_local() + index);
    if (const auto* streams = process != nullptr ? process->find<OpenStreams>() : nullptr) {
      restore_files(engine.first_local() + index);
      for (const OpenStream& each : streams->all) {
        if (fileno_unlocked(each.stream) >= 0 && __fwriting(each.stream) != 0) {
          fflush_unlocked(each.stream);
        }
      }
      park_files(engine.first_local() + index);
    }
  }
}

ListedStreams::ListedStreams() {
  if (auto* streams = find_own_part<OpenStreams>()) {
    streams->mutex.lock();
    std::ranges::for_each(streams->all, _IO_link_in, &OpenStream::stream);
  }
}

ListedStreams::~ListedStreams() {
  if (auto* streams = find_own_part<OpenStreams>()) {
    std::ranges::for_each(streams->all | std::views::reverse, _IO_un_link, &OpenStream::stream);
    if (in_forked_child) {
      std::construct_at(&streams->mutex);  // It names the parent's thread as its owner.
    } else {
      streams->mutex.unlock();
    }
  }
}

#pragma GCC visibility push(default)
extern "C" {

FILE* fopencookie(void* cookie, const char* mode, cookie_io_functions_t functions) noexcept {
  return owned_by_rank(next<fopencookie>("fopencookie")(cookie, mode, functions), AtExit::flush);
}

FILE* fmemopen(void* memory, std::size_t size, const char* mode) noexcept {
  return owned_by_rank(next<fmemopen>("fmemopen")(memory, size, mode), AtExit::flush);
}

int fflush_unlocked(FILE* stream) {
  release_held_output();
  return stream == nullptr && in_rank_or_offspring()
             ? std::fflush(nullptr)
             : next<fflush_unlocked>("fflush_unlocked")(stream);
}

// glibc's only flushes.
int fcloseall() {
  return in_rank_or_offspring() ? std::fflush(nullptr) : next<fcloseall>("fcloseall")();
}

void _flushlbf() {
  if (in_rank_or_offspring()) {
    flush_chosen(find_own_part<OpenStreams>(),
                 [](OpenStream each) { return __flbf(each.stream) != 0; });
  } else {
    next<_flushlbf>("_flushlbf")();
  }
}

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim
