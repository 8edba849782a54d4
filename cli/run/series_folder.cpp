#include "cli/run/series_folder.hpp"

#include <csignal>
#include <cstdlib>
#include <filesystem>

#include "cli/support/subprocess.hpp"

namespace mupi::cli {
namespace {

// It leaves the process group, which may be killed as a whole, and keeps nobody's pipes open.
[[noreturn]] void sweep_up_after(const Descriptor& lifeline, const std::string& folder) {
  sigset_t all;
  sigfillset(&all);
  sigprocmask(SIG_BLOCK, &all, nullptr);
  setsid();
  dup2(lifeline.number(), STDIN_FILENO);
  closefrom(STDOUT_FILENO);
  char nothing = 0;
  while (read(STDIN_FILENO, &nothing, 1) > 0) {
  }
  // A worker that has yet to die may still add a file.
  std::error_code error;
  for (int attempt = 0; attempt < 10; ++attempt) {
    std::filesystem::remove_all(folder, error);
    if (!error) {
      break;
    }
    usleep(100'000);
  }
  _exit(0);
}

}  // namespace

SeriesFolder::SeriesFolder() {
  Pipe pipe = Pipe::open();
  sweeper_ = fork();
  if (sweeper_ == 0) {
    sweep_up_after(pipe.reading, path());
  }
  if (sweeper_ < 0) {
    fail(ExitCode::failure, "cannot start a process: {}", std::strerror(errno));
  }
  lifeline_ = std::move(pipe.writing);
}

SeriesFolder::~SeriesFolder() {
  lifeline_ = {};
  wait_for_exit(sweeper_);
}

Descriptor SeriesFolder::new_file() const {
  std::string name = directory_.file("XXXXXX");
  Descriptor file(mkstemp(name.data()), "a file in " + path());
  unlink(name.c_str());
  return file;
}

}  // namespace mupi::cli
