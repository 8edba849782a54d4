#include "cli/run/repeated_input.hpp"

#include <sys/stat.h>

#include <algorithm>

#include "libmupi/process/output_sink.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi::cli {
namespace {

constexpr off_t most_kept_input = off_t{1} << 30;
constexpr std::size_t input_block_bytes = 65536;

// A job in the background would be stopped for reading its terminal.
bool is_terminal_of_another_job() {
  const pid_t foreground = tcgetpgrp(STDIN_FILENO);
  return foreground > 0 && foreground != getpgrp();
}

}  // namespace

RepeatedInput::RepeatedInput(const SeriesFolder& folder) : folder_(folder.path()) {
  struct stat status{};
  if (fstat(STDIN_FILENO, &status) != 0) {
    return;  // It is closed, and stays so.
  }
  if (S_ISREG(status.st_mode) || S_ISBLK(status.st_mode)) {
    file_start_ = lseek(STDIN_FILENO, 0, SEEK_CUR);
  }
  if (file_start_ < 0) {
    kept_ = folder.new_file();
  }
}

int RepeatedInput::rewind(bool is_last_run) {
  if (file_start_ >= 0) {
    lseek(STDIN_FILENO, file_start_, SEEK_SET);
  }
  if (!kept_.is_open()) {
    return -1;
  }
  // We hold both ends, so a run that closes its input only leaves the pipe full.
  pipe_ = Pipe::open();
  fcntl(pipe_.writing.number(), F_SETFL, O_NONBLOCK);
  is_last_run_ = is_last_run;
  fetched_bytes_ = 0;
  pending_.clear();
  return pipe_.reading.number();
}

pollfd RepeatedInput::awaited() const {
  if (!pipe_.writing.is_open() || !pending_.empty() || fetched_bytes_ < kept_bytes_ || has_ended_) {
    return {.fd = pipe_.writing.number(), .events = POLLOUT, .revents = 0};
  }
  return {.fd = is_terminal_of_another_job() ? -1 : STDIN_FILENO, .events = POLLIN, .revents = 0};
}

void RepeatedInput::pass_on() {
  if (pending_.empty()) {
    fetch();
  }
  if (!pending_.empty()) {
    const ssize_t written = write(pipe_.writing.number(), pending_.data(), pending_.size());
    pending_.erase(0, std::max<ssize_t>(written, 0));
  } else if (has_ended_) {
    pipe_.writing = {};
  }
}

void RepeatedInput::fetch() {
  const bool is_kept = fetched_bytes_ < kept_bytes_;
  if (!is_kept && (has_ended_ || is_terminal_of_another_job())) {
    return;
  }
  pending_.resize(input_block_bytes);
  const ssize_t count =
      is_kept ? pread(kept_.number(), pending_.data(), pending_.size(), fetched_bytes_)
              : read(STDIN_FILENO, pending_.data(), pending_.size());
  if (is_kept && count <= 0) {
    fail(ExitCode::failure, "--repeat: cannot read back the standard input from {}", folder_);
  }
  has_ended_ = has_ended_ || count == 0 || (count < 0 && errno != EAGAIN && errno != EINTR);
  pending_.resize(std::max<ssize_t>(count, 0));
  fetched_bytes_ += std::ssize(pending_);
  if (!is_kept && !is_last_run_) {
    keep(pending_);
  }
}

void RepeatedInput::keep(std::string_view bytes) {
  kept_bytes_ += std::ssize(bytes);
  if (kept_bytes_ > most_kept_input) {
    fail(ExitCode::failure,
         "--repeat keeps at most {} of standard input; give it as a file, with <",
         readable_bytes(most_kept_input));
  }
  if (const int error = write_fully(kept_.number(), bytes); error != 0) {
    fail(ExitCode::failure, "--repeat: cannot keep the standard input in {}: {}", folder_,
         std::strerror(error));
  }
}

}  // namespace mupi::cli
