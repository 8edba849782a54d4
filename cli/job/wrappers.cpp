#include "cli/job/wrappers.hpp"

#include <poll.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/un.h>

#include <csignal>
#include <cstdlib>

#include "cli/support/run_main.hpp"
#include "cli/support/subprocess.hpp"
#include "libmupi/config_environment.hpp"
#include "libmupi/process/host_usage.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi::cli {
namespace {

void tell_exit_code(const Descriptor& program, int code) {
  const auto byte = static_cast<unsigned char>(code);
  send(program.number(), &byte, 1, MSG_NOSIGNAL);
}

}  // namespace

// With no name given, the kernel picks an abstract one.
Wrappers::Wrappers()
    : listener_(socket(AF_UNIX, SOCK_STREAM, 0), "a socket"),
      null_device_(open("/dev/null", O_RDONLY), "/dev/null") {
  sockaddr_un address{.sun_family = AF_UNIX, .sun_path = {}};
  socklen_t length = sizeof(address) - 1;
  auto* any_address = reinterpret_cast<sockaddr*>(&address);
  if (bind(listener_.number(), any_address, sizeof(sa_family_t)) != 0 ||
      listen(listener_.number(), 1) != 0 ||
      getsockname(listener_.number(), any_address, &length) != 0) {
    fail(ExitCode::failure, "cannot listen for the job's programs: {}", std::strerror(errno));
  }
  address_ = &address.sun_path[1];
  raise_descriptor_limit();
  std::signal(SIGCHLD, SIG_DFL);  // If it is inherited as ignored, children cannot be waited for.
}

std::optional<Descriptor> Wrappers::await_program(pid_t wrapper, pid_t& program) const {
  const Descriptor end(static_cast<int>(syscall(SYS_pidfd_open, wrapper, 0)),
                       "a child's descriptor");
  for (;;) {
    std::array awaited{pollfd{.fd = listener_.number(), .events = POLLIN, .revents = 0},
                       pollfd{.fd = end.number(), .events = POLLIN, .revents = 0}};
    poll(awaited.data(), awaited.size(), -1);
    if (awaited[0].revents != 0) {
      Descriptor connection(accept(listener_.number(), nullptr, nullptr), "a connection");
      ucred peer{};
      socklen_t length = sizeof(peer);
      // Any user can reach an abstract socket.
      if (getsockopt(connection.number(), SOL_SOCKET, SO_PEERCRED, &peer, &length) == 0 &&
          peer.uid == geteuid()) {
        program = peer.pid;
        return connection;
      }
    } else if (awaited[1].revents != 0) {
      return std::nullopt;
    }
  }
}

std::optional<StartedProgram> Wrappers::run(const Words& variables, bool has_input,
                                            const std::function<void()>& execute) {
  const int input = has_input ? STDIN_FILENO : null_device_.number();
  const pid_t wrapper = fork();
  if (wrapper < 0) {
    fail(ExitCode::failure, "cannot start a process: {}", std::strerror(errno));
  }
  if (wrapper == 0) {
    dup2(input, STDIN_FILENO);
    try {
      change_environment(variables);
      change_environment({fmt::format("{}={}", watcher_variable, address_)});
      execute();
    } catch (const std::exception& error) {
      _exit(report_failure("mupirun", error));
    }
  }
  pid_t process = 0;
  std::optional<Descriptor> connection = await_program(wrapper, process);
  if (!connection) {
    const int code = wait_for_exit(wrapper);
    failure_ = failure_ != 0 ? failure_ : code;
    return std::nullopt;
  }
  StartedProgram program = examine_process(process, variables, input);
  if (process == wrapper && !program.lends_descriptors) {
    all_wait_ = false;
    tell_exit_code(*connection, 0);
    wait_for_exit(wrapper);
    return program;
  }
  waiting_.push_back({wrapper, std::move(*connection)});
  if (waiting_.size() > most_waiting) {
    fail(ExitCode::failure,
         "at most {} wrappers can wait for their programs; start the program with exec and no "
         "pipe, or give --wrapper once",
         with_commas(most_waiting));
  }
  return program;
}

int Wrappers::release(int job_code) {
  listener_ = {};  // A wrapper's second MPI program has no job to join.
  for (const Waiting& each : waiting_) {
    tell_exit_code(each.program, job_code);
  }
  int code = all_wait_ ? 0 : job_code;
  for (const Waiting& each : std::exchange(waiting_, {})) {
    const int own = wait_for_exit(each.wrapper);
    code = code != 0 ? code : own;
  }
  return code;
}

}  // namespace mupi::cli
