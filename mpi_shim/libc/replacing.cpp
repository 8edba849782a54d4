// A rank that replaces itself with another program shares its process with others. So the program
// runs as its child, and the rank then ends with that one's code.
#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstdarg>
#include <cstring>
#include <vector>

#include "libmupi/process/fault.hpp"
#include "libmupi/process/workers.hpp"
#include "mpi_shim/libc/environment.hpp"
#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/startup/passing_through.hpp"
#include "mpi_shim/startup/rank_life.hpp"

namespace mupi::shim {
namespace {

enum class Search : bool { none, in_path };

int replace_rank(const char* file, char* const argv[], char* const variables[], Search search) {
  if (variables == environ) {
    add_job_variables();
    variables = environ;
  }
  // Natively such a program would join the job. Here it would be a job of its own, in silence.
  const bool may_join = simulation().locals().phase == Phase::before_init;
  const PassedEnvironment passed(variables, may_join ? PassedEnvironment::Caller::rank_before_init
                                                     : PassedEnvironment::Caller::other);
  pid_t child = 0;
  if (const int error = (search == Search::none ? posix_spawn : posix_spawnp)(
          &child, file, nullptr, nullptr, argv, passed.get());
      error != 0) {
    errno = error;
    return -1;
  }
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  const int code =
      WIFSIGNALED(status) ? exit_code_of_signal(WTERMSIG(status)) : WEXITSTATUS(status);
  if (may_join && code == exit_code_of_refused_replacement) {
    end_run(
        fmt::format("{} tried to replace itself with {}, which starts an MPI program; give that to "
                    "mupirun, or start it from a script",
                    running_rank_text(), file));
  }
  exit_program_at_once(code);
}

int replace_process(const char* file, char* const argv[], char* const variables[], Search search) {
  if (in_program()) {
    return replace_rank(file, argv, variables, search);
  }
  const PassedEnvironment passed(variables);
  return search == Search::none ? next<::execve>("execve")(file, argv, passed.get())
                                : next<::execvpe>("execvpe")(file, argv, passed.get());
}

// Up to and with the null pointer.
std::vector<char*> listed_words(const char* first, va_list& rest) {
  std::vector<char*> words{const_cast<char*>(first)};
  while (words.back() != nullptr) {
    words.push_back(va_arg(rest, char*));
  }
  return words;
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

int execve(const char* path, char* const argv[], char* const variables[]) noexcept {
  return replace_process(path, argv, variables, Search::none);
}

int execvpe(const char* name, char* const argv[], char* const variables[]) noexcept {
  return replace_process(name, argv, variables, Search::in_path);
}

int execv(const char* path, char* const argv[]) noexcept { return execve(path, argv, environ); }
int execvp(const char* name, char* const argv[]) noexcept { return execvpe(name, argv, environ); }

int execl(const char* path, const char* first, ...) noexcept {
  va_list rest;
  va_start(rest, first);
  const std::vector<char*> words = listed_words(first, rest);
  va_end(rest);
  return execv(path, words.data());
}

int execlp(const char* name, const char* first, ...) noexcept {
  va_list rest;
  va_start(rest, first);
  const std::vector<char*> words = listed_words(first, rest);
  va_end(rest);
  return execvp(name, words.data());
}

int execle(const char* path, const char* first, ...) noexcept {
  va_list rest;
  va_start(rest, first);
  const std::vector<char*> words = listed_words(first, rest);
  char* const* variables = va_arg(rest, char* const*);
  va_end(rest);
  return execve(path, words.data(), variables);
}

int execveat(int folder, const char* path, char* const argv[], char* const variables[],
             int flags) noexcept {
  if (!in_program()) {
    return next<::execveat>("execveat")(folder, path, argv, PassedEnvironment(variables).get(),
                                        flags);
  }
  const std::string whole = folder == AT_FDCWD || path[0] == '/'
                                ? path
                                : fmt::format("/proc/{}/fd/{}{}{}", host_process_id(), folder,
                                              path[0] != '\0' ? "/" : "", path);
  return execve(whole.c_str(), argv, variables);
}

int fexecve(int file, char* const argv[], char* const variables[]) noexcept {
  return execveat(file, "", argv, variables, AT_EMPTY_PATH);
}

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim
