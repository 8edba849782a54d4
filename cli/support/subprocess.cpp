#include "cli/support/subprocess.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdlib>
#include <cstring>

#include "cli/support/failure.hpp"

namespace mupi::cli {
namespace {

std::vector<char*> argument_pointers(Words& words) {
  std::vector<char*> pointers;
  for (std::string& word : words) {
    pointers.push_back(word.data());
  }
  pointers.push_back(nullptr);
  return pointers;
}

[[noreturn]] void refuse_start(const std::string& file, int error) {
  fail(error == ENOENT ? ExitCode::not_found : ExitCode::cannot_execute, "cannot run {}: {}", file,
       std::strerror(error));
}

std::string read_to_end(int descriptor) {
  std::string text;
  std::array<char, 65536> block{};
  for (;;) {
    const ssize_t count = read(descriptor, block.data(), block.size());
    if (count > 0) {
      text.append(block.data(), static_cast<std::size_t>(count));
    } else if (count == 0 || errno != EINTR) {
      return text;
    }
  }
}

}  // namespace

void execute(const std::string& file, const Words& command) {
  Words words = command;
  execvp(file.c_str(), argument_pointers(words).data());
  refuse_start(file, errno);
}

void change_environment(const Words& changes) {
  for (const std::string& change : changes) {
    const std::size_t equals = change.find('=');
    const std::string name = change.substr(0, equals);
    if ((equals == std::string::npos ? unsetenv(name.c_str())
                                     : setenv(name.c_str(), &change[equals + 1], 1)) != 0) {
      fail(ExitCode::failure, "cannot set {}: {}", name, std::strerror(errno));
    }
  }
}

int wait_for_exit(pid_t child) {
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  return WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
}

Completion run_to_completion(const Words& command, ErrorStream errors) {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) {
    refuse_start(command.front(), errno);
  }
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  if (errors == ErrorStream::captured) {
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDERR_FILENO);
  }
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  Words words = command;
  pid_t child = 0;
  const int error = posix_spawnp(&child, command.front().c_str(), &actions, nullptr,
                                 argument_pointers(words).data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  Completion completion{.output = read_to_end(ends[0])};
  close(ends[0]);
  if (error != 0) {
    refuse_start(command.front(), error);
  }
  completion.exit_code = wait_for_exit(child);
  return completion;
}

std::string output_of(const Words& command) {
  Completion completion = run_to_completion(command);
  if (completion.exit_code != 0) {
    fail(ExitCode::failure, "exit code {} from: {}", completion.exit_code, shell_line(command));
  }
  return std::move(completion.output);
}

}  // namespace mupi::cli
