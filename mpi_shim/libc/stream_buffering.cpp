#include "mpi_shim/libc/stream_buffering.hpp"

#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <utility>

#include "libmupi/process/workers.hpp"
#include "libmupi/rank_observer.hpp"
#include "mpi_shim/libc/descriptors.hpp"
#include "mpi_shim/libc/own_work.hpp"
#include "mpi_shim/libc/process.hpp"

namespace mupi::shim {
namespace {

struct Buffering {
  int mode;
  int error = 0;
};

// Only a rank that has redirected something has these.
struct RankBuffering {
  std::array<Buffering, 2> by_descriptor{{{.mode = _IOFBF}, {.mode = _IONBF}}};
};

// What the running rank has printed since its last call.
struct HeldOutput {
  std::array<char, 4096> bytes;  // glibc takes the file system's block size.
  std::size_t size;
  Rank rank;
  int descriptor;
  bool by_lines;
};

HeldOutput held;

Buffering* buffering_of(int descriptor) {
  const bool is_redirected = (descriptor == STDOUT_FILENO || descriptor == STDERR_FILENO) &&
                             in_program() && !captured_stream(descriptor);
  return is_redirected ? &own_part<RankBuffering>()->by_descriptor[descriptor - 1] : nullptr;
}

// From now on the rank writes for itself, and so learns of further failures.
void note_failure(int error) {
  if (Process* process = find_process(held.rank)) {
    process->part<RankBuffering>().by_descriptor[held.descriptor - 1] = {_IONBF, error};
  }
}

void write_held_output() {
  const int error = errno;
  for (std::string_view rest(held.bytes.data(), std::exchange(held.size, 0)); !rest.empty();) {
    const long written = syscall(SYS_write, held.descriptor, rest.data(), rest.size());
    if (written > 0) {
      rest.remove_prefix(written);
    } else if (written == 0 || errno != EINTR) {
      note_failure(written == 0 ? EIO : errno);
      break;
    }
  }
  errno = error;
}

class OutputReleaser final : public Service, private RankObserver {
 public:
  explicit OutputReleaser(Simulation& /*simulation*/) {}

 private:
  void call_entered(const char* /*call*/, const void* /*return_address*/) override {
    if (held.size != 0) {
      write_held_output();
    }
  }
};

// Observers are told of every call only if time is measured, and only then does the cost matter.
// Whoever reads a pipe or a terminal may be waiting for the text.
bool start_holding(int descriptor) {
  if (!simulation().config().measures_compute()) {
    return false;
  }
  const Buffering* buffering = buffering_of(descriptor);
  if (buffering == nullptr || buffering->mode == _IONBF) {
    return false;
  }
  const OwnWork uncharged;
  release_held_output();
  simulation().service<OutputReleaser>();
  held.descriptor = descriptor;
  held.rank = simulation().rank();
  held.by_lines = buffering->mode == _IOLBF;
  const int error = errno;
  const bool is_file = lseek(descriptor, 0, SEEK_CUR) >= 0;
  errno = error;
  return is_file;
}

}  // namespace

bool hold_output(int descriptor, std::string_view text) {
  const bool is_holding = held.size != 0 && held.descriptor == descriptor && in_program();
  if (text.size() > held.bytes.size() || (!is_holding && !start_holding(descriptor))) {
    return false;
  }
  if (held.size + text.size() > held.bytes.size()) {
    write_held_output();
  }
  held.size += text.copy(held.bytes.data() + held.size, text.size());
  if (held.by_lines && text.find('\n') != std::string_view::npos) {
    write_held_output();
  }
  return true;
}

void note_buffering(int descriptor, int mode) {
  if (Buffering* buffering = buffering_of(descriptor)) {
    release_held_output();
    *buffering = {.mode = mode};
  }
}

int flush_held_output(int descriptor) {
  Buffering* buffering = buffering_of(descriptor);
  if (buffering == nullptr) {
    return 0;
  }
  write_held_output();
  if (buffering->error == 0) {
    return 0;
  }
  errno = std::exchange(buffering->error, 0);
  return EOF;
}

// Open MPI's threads write too, between workers on several hosts.
void release_held_output() {
  if (held.size != 0 && host_thread_id() == host_process_id()) {
    const OwnWork uncharged;
    write_held_output();
  }
}

}  // namespace mupi::shim
