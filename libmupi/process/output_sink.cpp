#include "libmupi/process/output_sink.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <iterator>

#include "libmupi/process/progress.hpp"

namespace mupi {
namespace {

constexpr std::size_t sink_buffer_bytes = std::size_t{64} << 10;
constexpr Rank most_ranks_with_empty_files = 4096;

const char* stream_name(Stream stream) { return stream == Stream::output ? "stdout" : "stderr"; }

}  // namespace

int write_fully(int descriptor, std::string_view text) {
  while (!text.empty()) {
    const long written = syscall(SYS_write, descriptor, text.data(), text.size());
    if (written >= 0) {
      text.remove_prefix(static_cast<std::size_t>(written));
    } else if (errno == EAGAIN) {
      pollfd wanted{.fd = descriptor, .events = POLLOUT, .revents = 0};
      poll(&wanted, 1, -1);
    } else if (errno != EINTR) {
      return errno;
    }
  }
  return 0;
}

OutputSink::OutputSink(const Config& config)
    : config_(config),
      descriptors_{fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 3),
                   fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 3)} {}

OutputSink::~OutputSink() {
  for (const int descriptor : descriptors_) {
    close(descriptor);
  }
}

void OutputSink::create_files() {
  if (!config_.output_directory.empty() && config_.ranks <= most_ranks_with_empty_files) {
    for (Rank rank = 0; rank < config_.ranks; ++rank) {
      create_files_of(rank);
    }
  }
}

void OutputSink::write(const Line& line) {
  if (line.stream != stream_ || buffer_.size() >= sink_buffer_bytes ||
      (line.rank != rank_ && !config_.output_directory.empty())) {
    flush();
  }
  stream_ = line.stream;
  rank_ = line.rank;
  if (config_.tag_output) {
    fmt::format_to(std::back_inserter(buffer_), "[1,{}]<{}>:", line.rank, stream_name(stream_));
  }
  buffer_ += line.text;
}

void OutputSink::flush() {
  if (buffer_.empty()) {
    return;
  }
  erase_progress_line(buffer_.back() == '\n');
  note_failure(stream_ == Stream::output ? "standard output" : "standard error",
               write_fully(descriptor(stream_), buffer_));
  if (!config_.output_directory.empty()) {
    create_files_of(rank_);
    write_file(fmt::format("{}/{}", folder_of(rank_), stream_name(stream_)), O_APPEND, buffer_);
  }
  buffer_.clear();
}

// mpirun pads a rank to the width of the job's size.
std::string OutputSink::folder_of(Rank rank) const {
  return fmt::format("{}/1/rank.{:0{}}", config_.output_directory, rank,
                     std::to_string(config_.ranks).size());
}

void OutputSink::create_files_of(Rank rank) {
  has_files_.resize(static_cast<std::size_t>(config_.ranks));
  if (has_files_[rank]) {
    return;
  }
  has_files_[rank] = true;
  const std::string folder = folder_of(rank);
  mkdir((config_.output_directory + "/1").c_str(), ACCESSPERMS);
  mkdir(folder.c_str(), ACCESSPERMS);
  write_file(folder + "/stdout", O_TRUNC, {});
  write_file(folder + "/stderr", O_TRUNC, {});
}

void OutputSink::write_file(const std::string& path, int flags, std::string_view text) {
  const int file = open(path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC | flags, DEFFILEMODE);
  if (file < 0) {
    note_failure(path, errno);
    return;
  }
  note_failure(path, write_fully(file, text));
  close(file);
}

void OutputSink::note_failure(std::string_view what, int error) {
  if (error != 0 && failure_.empty()) {
    failure_ = fmt::format("cannot write to {}: {}", what, std::strerror(error));
  }
}

}  // namespace mupi
