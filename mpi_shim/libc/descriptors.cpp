#include "mpi_shim/libc/descriptors.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/resource.h>
#include <sys/uio.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdarg>
#include <span>
#include <vector>

#include "libmupi/process/fault.hpp"
#include "libmupi/process/output.hpp"
#include "libmupi/support/readable.hpp"
#include "mpi_shim/libc/kernel_state.hpp"
#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/own_work.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/libc/stream_buffering.hpp"
#include "mpi_shim/threads/host_waits.hpp"

namespace mupi::shim {
namespace {

struct Routes {
  struct Route {
    int descriptor;
    Stream stream;
  };
  std::vector<Route> captured{{STDOUT_FILENO, Stream::output}, {STDERR_FILENO, Stream::error}};
};

bool is_standard(int descriptor) { return descriptor >= 0 && descriptor <= STDERR_FILENO; }

void set_route(int descriptor, std::optional<Stream> stream) {
  if (descriptor < 0 || captured_stream(descriptor) == stream) {
    return;
  }
  auto& captured = own_part<Routes>()->captured;
  std::erase_if(captured, [&](const Routes::Route& each) { return each.descriptor == descriptor; });
  if (stream) {
    captured.push_back({descriptor, *stream});
  }
}

int as_copy_of(int source, int copy) {
  set_route(checked_for_limit(copy), captured_stream(source));
  return copy;
}

int control_descriptor(int descriptor, int command, void* argument) {
  const int result = next<fcntl64>("fcntl64")(descriptor, command, argument);
  return command == F_DUPFD || command == F_DUPFD_CLOEXEC ? as_copy_of(descriptor, result) : result;
}

}  // namespace

std::optional<Stream> captured_stream(int descriptor) {
  if (!in_program()) {
    return std::nullopt;
  }
  if (const auto* routes = find_own_part<Routes>()) {
    const auto found = std::ranges::find(routes->captured, descriptor, &Routes::Route::descriptor);
    return found != routes->captured.end() ? std::optional(found->stream) : std::nullopt;
  }
  if (descriptor == STDOUT_FILENO || descriptor == STDERR_FILENO) {
    return descriptor == STDOUT_FILENO ? Stream::output : Stream::error;
  }
  return std::nullopt;
}

ssize_t write_or_capture(int descriptor, std::string_view text) {
  if (const auto stream = captured_stream(descriptor)) {
    const ProgramCall call("write");
    const int error = errno;
    simulation().service<Output>().write(*stream, text);
    errno = error;
    return std::ssize(text);
  }
  release_held_output();
  return next<write>("write")(descriptor, text.data(), text.size());
}

void offer_turn_after_print(int descriptor) {
  if (in_program() && captured_stream(descriptor) && is_on_rank_stack()) {
    const CallScope scope("write");
    simulation().service<Output>().offer_turn();
  }
}

int checked_for_limit(int descriptor) {
  if (descriptor < 0 && errno == EMFILE && in_program() &&
      simulation().engine().local_count() > 1) {
    rlimit limit{};
    getrlimit(RLIMIT_NOFILE, &limit);
    end_run(
        fmt::format("{} cannot open another file: the {} of a worker share its limit of {} "
                    "file descriptors; raise the hard limit (ulimit -Hn), or use more --workers",
                    running_rank_text(), counted(simulation().engine().local_count(), "rank"),
                    with_commas(limit.rlim_cur)));
  }
  return descriptor;
}

int with_lowest_number(int descriptor) {
  const int vacant = descriptor >= 0 ? closed_standard_descriptor() : -1;
  if (vacant < 0 || dup2(descriptor, vacant) < 0) {
    return descriptor;
  }
  close(descriptor);
  return vacant;
}

#pragma GCC visibility push(default)
extern "C" {

ssize_t write(int descriptor, const void* bytes, std::size_t size) {
  const std::string_view text(static_cast<const char*>(bytes), size);
  if (holds_up_threads() && !captured_stream(descriptor)) {
    release_held_output();
    return write_among_threads(descriptor, text);
  }
  const ssize_t written = write_or_capture(descriptor, text);
  offer_turn_after_print(descriptor);
  return written;
}

ssize_t writev(int descriptor, const iovec* pieces, int count) {
  if (count < 0 || !captured_stream(descriptor)) {
    release_held_output();
    return next<writev>("writev")(descriptor, pieces, count);
  }
  ssize_t written = 0;
  for (const iovec& piece : std::span(pieces, count)) {
    written += write_or_capture(descriptor, {static_cast<char*>(piece.iov_base), piece.iov_len});
  }
  offer_turn_after_print(descriptor);
  return written;
}

int close(int descriptor) {
  set_route(descriptor, std::nullopt);
  return is_standard(descriptor) && in_program() ? close_standard_descriptor(descriptor)
                                                 : next<close>("close")(descriptor);
}

int dup(int source) noexcept {
  return with_lowest_number(as_copy_of(source, next<dup>("dup")(source)));
}

int dup3(int source, int target, int flags) noexcept {
  const bool own = is_standard(target) && source != target && in_program();
  return as_copy_of(source, own ? replace_standard_descriptor(target, source)
                                : next<dup3>("dup3")(source, target, flags));
}

int dup2(int source, int target) noexcept {
  return source == target ? next<dup2>("dup2")(source, target) : dup3(source, target, 0);
}

int fcntl(int descriptor, int command, ...) {
  va_list rest;
  va_start(rest, command);
  void* argument = va_arg(rest, void*);
  va_end(rest);
  return control_descriptor(descriptor, command, argument);
}
[[gnu::alias("fcntl")]] int fcntl64(int descriptor, int command, ...);

// mpirun gives a rank a terminal for its output and pipes for the rest. Run-time libraries go by
// that to print whole lines at once.
int isatty(int descriptor) noexcept {
  const std::optional<Stream> stream = captured_stream(descriptor);
  if (stream == Stream::error) {
    errno = ENOTTY;
    return 0;
  }
  return stream ? 1 : next<isatty>("isatty")(descriptor);
}

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim
