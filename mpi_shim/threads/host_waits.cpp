#undef _FORTIFY_SOURCE
#include "mpi_shim/threads/host_waits.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <climits>
#include <limits>

#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/threads/program_thread.hpp"
#include "mpi_shim/threads/timed_waits.hpp"

extern "C" [[noreturn]] void __chk_fail();

namespace mupi::shim {
namespace {

// A pause lasts 1/32 of the wait before it, within these bounds.
constexpr Duration shortest_pause = Duration::microseconds(10);
constexpr Duration longest_pause = Duration::milliseconds(1000);
constexpr std::int64_t pause_growth = 32;
// Where nothing else happens real time must pass too, or virtual time would run away.
constexpr Duration nap = Duration::microseconds(200);

struct PollingThreads final : RankPart {
  std::size_t count = 0;
};

void await_message(int socket, int flags) {
  if ((flags & MSG_DONTWAIT) == 0) {
    await_descriptor("recv", socket, POLLIN);
  }
}

}  // namespace

void HostWait::pause(const void* address, Time deadline) {
  std::size_t& polling = simulation().state().part<PollingThreads>().count;
  const bool is_all_idle = scheduler_.active_others() <= polling;
  const Duration step =
      is_all_idle ? nap : std::clamp(waited_ / pause_growth, shortest_pause, longest_pause);
  if ((is_all_idle && deadline == Time::never()) || step == longest_pause) {
    const timespec length{.tv_sec = 0, .tv_nsec = nap.in_picoseconds() / 1000};
    syscall(SYS_nanosleep, &length, nullptr);
    simulation().give_way();
  }
  waited_ += step;
  ++polling;
  scheduler_.wait(address, std::min(simulation().now() + step, deadline));
  --polling;
}

bool holds_up_threads() {
  const threads::Scheduler* scheduler = own_scheduler();
  return scheduler != nullptr && !scheduler->is_alone();
}

bool await_host(const char* call, absl::FunctionRef<bool()> is_ready, double& seconds) {
  if (!holds_up_threads() || seconds == 0) {
    return true;
  }
  const int error = errno;
  threads::Scheduler& scheduler = *own_scheduler();
  const Time deadline = deadline_after(seconds);
  bool in_time = true;
  for (HostWait wait(scheduler); in_time;) {
    act_on_cancel();
    if (scheduler.is_alone() || is_ready()) {
      break;
    }
    const CallScope scope(call);
    in_time = simulation().now() < deadline;
    wait.pause(&wait, deadline);
  }
  if (deadline != Time::never()) {
    seconds = std::max((deadline - simulation().now()).in_seconds(), 0.0);
  }
  errno = error;
  return in_time;
}

void await_host(const char* call, absl::FunctionRef<bool()> is_ready) {
  double seconds = std::numeric_limits<double>::infinity();
  await_host(call, is_ready, seconds);
}

void await_descriptor(const char* call, int descriptor, short events) {
  const auto cannot_block = [=] {
    pollfd watched{.fd = descriptor, .events = events, .revents = 0};
    return descriptor < 0 || syscall(SYS_poll, &watched, 1, 0) != 0 ||
           (syscall(SYS_fcntl, descriptor, F_GETFL) & O_NONBLOCK) != 0;
  };
  if (holds_up_threads() && !cannot_block()) {
    await_host(call, cannot_block);
  }
}

// A pipe that is ready has room for PIPE_BUF bytes, and no more for sure.
ssize_t write_among_threads(int descriptor, std::string_view text) {
  struct stat file{};
  const bool is_cut =
      text.size() > PIPE_BUF && fstat(descriptor, &file) == 0 && S_ISFIFO(file.st_mode);
  std::size_t done = 0;
  do {
    await_descriptor("a write", descriptor, POLLOUT);
    const std::string_view piece = text.substr(done, is_cut ? PIPE_BUF : text.size());
    const ssize_t written = next<::write>("write")(descriptor, piece.data(), piece.size());
    if (written <= 0) {
      return done != 0 ? static_cast<ssize_t>(done) : written;
    }
    done += static_cast<std::size_t>(written);
  } while (is_cut && done < text.size());
  return static_cast<ssize_t>(done);
}

#pragma GCC visibility push(default)
extern "C" {

ssize_t read(int descriptor, void* bytes, std::size_t size) {
  await_descriptor("a read", descriptor, POLLIN);
  return next<::read>("read")(descriptor, bytes, size);
}

ssize_t __read_chk(int descriptor, void* bytes, std::size_t size, std::size_t room) {
  if (size > room) {
    __chk_fail();
  }
  return read(descriptor, bytes, size);
}

ssize_t readv(int descriptor, const iovec* pieces, int count) {
  await_descriptor("a read", descriptor, POLLIN);
  return next<::readv>("readv")(descriptor, pieces, count);
}

ssize_t recv(int socket, void* bytes, std::size_t size, int flags) {
  await_message(socket, flags);
  return next<::recv>("recv")(socket, bytes, size, flags);
}

ssize_t recvfrom(int socket, void* bytes, std::size_t size, int flags, sockaddr* sender,
                 socklen_t* length) {
  await_message(socket, flags);
  return next<::recvfrom>("recvfrom")(socket, bytes, size, flags, sender, length);
}

ssize_t recvmsg(int socket, msghdr* message, int flags) {
  await_message(socket, flags);
  return next<::recvmsg>("recvmsg")(socket, message, flags);
}

int accept4(int socket, sockaddr* peer, socklen_t* length, int flags) {
  await_descriptor("accept", socket, POLLIN);
  return next<::accept4>("accept4")(socket, peer, length, flags);
}

int accept(int socket, sockaddr* peer, socklen_t* length) {
  return accept4(socket, peer, length, 0);
}

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim
