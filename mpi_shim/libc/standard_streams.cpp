#include "mpi_shim/libc/standard_streams.hpp"

#include <poll.h>
#include <stdio_ext.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <ext/stdio_sync_filebuf.h>
#include <iostream>

#include "libmupi/process/output.hpp"
#include "mpi_shim/libc/descriptors.hpp"
#include "mpi_shim/libc/kernel_state.hpp"
#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/libc/stream_buffering.hpp"
#include "mpi_shim/startup/private_data.hpp"

namespace mupi::shim {
namespace {

constexpr int prompt_delay_milliseconds = 100;

std::array<FILE*, 3> host_streams{};
std::array<FILE*, 3> rank_streams{};

int descriptor_in(void* cookie) {
  return static_cast<int>(reinterpret_cast<std::intptr_t>(cookie));
}

// While rank 0 waits for input its worker stands still, and whoever is to type needs the prompt.
ssize_t read_stream(void* /*cookie*/, char* bytes, std::size_t size) {
  pollfd input{.fd = STDIN_FILENO, .events = POLLIN, .revents = 0};
  if (in_program() && simulation().rank() == 0 && poll(&input, 1, prompt_delay_milliseconds) == 0) {
    const CallScope scope("read");
    simulation().service<Output>().show_prompt();
  }
  return read(STDIN_FILENO, bytes, size);
}

ssize_t write_stream(void* cookie, const char* bytes, std::size_t size) {
  std::string_view rest(bytes, size);
  if (hold_output(descriptor_in(cookie), rest)) {
    return std::ssize(rest);
  }
  for (ssize_t written = 1; !rest.empty() && written > 0;) {
    written = write_or_capture(descriptor_in(cookie), rest);
    rest.remove_prefix(std::max<ssize_t>(written, 0));
  }
  return static_cast<ssize_t>(size - rest.size());
}

int seek_stream(void* cookie, off64_t* offset, int origin) {
  if (captured_stream(descriptor_in(cookie))) {
    errno = ESPIPE;
    return -1;
  }
  release_held_output();
  *offset = lseek(descriptor_in(cookie), *offset, origin);
  return *offset < 0 ? -1 : 0;
}

int close_stream(void* cookie) { return close(descriptor_in(cookie)); }

FILE* open_stream(int descriptor, const char* mode) {
  FILE* stream =
      next<fopencookie>("fopencookie")(reinterpret_cast<void*>(std::intptr_t{descriptor}), mode,
                                       {read_stream, write_stream, seek_stream, close_stream});
  if (stream != nullptr) {
    stream->_fileno = descriptor;
    // A thread may wait in here, and another that then locked it would stop the whole worker.
    __fsetlocking(stream, FSETLOCKING_BYCALLER);
  }
  return stream;
}

template <class Character>
void rebind(std::basic_ios<Character>& stream, FILE* file) {
  stream.rdbuf(std::make_unique<__gnu_cxx::stdio_sync_filebuf<Character>>(file).release());
}

template <class T>
void make_private_if_used(const LoadedObjects::List& objects, std::string_view symbol,
                          T& variable) {
  if (any_mentions(objects, {symbol})) {
    make_private(variable);
  }
}

}  // namespace

FILE* open_captured_stream(int descriptor) {
  FILE* stream = open_stream(descriptor, "w");
  if (stream != nullptr) {
    setvbuf(stream, nullptr, _IONBF, 0);
  }
  return stream;
}

int standard_descriptor_of(const FILE* stream) {
  const auto* found = std::ranges::find(rank_streams, stream);
  return stream != nullptr && found != rank_streams.end()
             ? static_cast<int>(found - rank_streams.begin())
             : -1;
}

void forget_stream_error(int descriptor) {
  if (descriptor != STDIN_FILENO && rank_streams[descriptor] != nullptr) {
    clearerr_unlocked(rank_streams[descriptor]);
  }
}

// Ranks have their own copies of the input stream. glibc links each stream to the one that was
// opened before it, so it is opened first, where that link never changes.
void capture_standard_streams() {
  keep_kernel_state();
  host_streams = {stdin, stdout, stderr};
  rank_streams = {open_stream(STDIN_FILENO, "r"), open_captured_stream(STDOUT_FILENO),
                  open_captured_stream(STDERR_FILENO)};
  stdin = rank_streams[0];
  stdout = rank_streams[1];
  stderr = rank_streams[2];
  rebind(std::cin, stdin);
  rebind(std::cout, stdout);
  rebind(std::cerr, stderr);
  rebind(std::clog, stderr);
  rebind(std::wcout, stdout);
  rebind(std::wcerr, stderr);
  rebind(std::wclog, stderr);
}

void release_standard_streams() {
  restore_kernel_state();
  stdin = host_streams[0];
  stdout = host_streams[1];
  stderr = host_streams[2];
  // The last rank may have left them with buffers that it has destroyed, and exit() flushes them.
  for (std::ostream* stream : {&std::cout, &std::cerr, &std::clog}) {
    stream->exceptions({});
    stream->rdbuf(nullptr);
  }
}

void make_streams_private(const LoadedObjects::List& objects) {
  make_private_if_used(objects, "stdin", stdin);
  make_private_if_used(objects, "stdout", stdout);
  make_private_if_used(objects, "stderr", stderr);
  make_private_if_used(objects, "_ZSt3cin", std::cin);
  make_private_if_used(objects, "_ZSt4cout", std::cout);
  make_private_if_used(objects, "_ZSt4cerr", std::cerr);
  make_private_if_used(objects, "_ZSt4clog", std::clog);
  make_private_if_used(objects, "_ZSt5wcout", std::wcout);
  if (any_mentions(objects, {"stdin", "_ZSt3cin", "scanf", "vscanf", "__isoc99_scanf",
                             "__isoc99_vscanf", "__isoc23_scanf", "__isoc23_vscanf", "getchar",
                             "getchar_unlocked", "gets", "__gets_chk"})) {
    make_private(*rank_streams[0]);
    separate_standard_input();
  }
  if (any_mentions(objects, {"read", "__read_chk", "readv", "fdopen", "dup", "dup2", "system",
                             "popen", "fork", "vfork", "posix_spawn", "posix_spawnp", "pidfd_spawn",
                             "pidfd_spawnp"})) {
    separate_standard_input();
  }
}

}  // namespace mupi::shim

// Without it, the streams of C++ would get buffers that all ranks share.
[[gnu::visibility("default")]] bool keep_streams_in_step(bool wanted) asm(
    "_ZNSt8ios_base15sync_with_stdioEb");
bool keep_streams_in_step(bool wanted) {
  using mupi::shim::next;
  return mupi::shim::rank_streams[1] != nullptr ||
         next<keep_streams_in_step>("_ZNSt8ios_base15sync_with_stdioEb")(wanted);
}
