#include "cli/run/held_output.hpp"

#include <sys/stat.h>

#include <array>

#include "libmupi/process/output_sink.hpp"

namespace mupi::cli {
namespace {

bool streams_go_to_one_place() {
  struct stat output{};
  struct stat errors{};
  return fstat(STDOUT_FILENO, &output) == 0 && fstat(STDERR_FILENO, &errors) == 0 &&
         output.st_dev == errors.st_dev && output.st_ino == errors.st_ino;
}

void copy_held_file(const Descriptor& file, int stream) {
  std::array<char, 65536> block{};
  for (off_t offset = 0;;) {
    const ssize_t count = pread(file.number(), block.data(), block.size(), offset);
    if (count <= 0 || write_fully(stream, {block.data(), static_cast<std::size_t>(count)}) != 0) {
      return;
    }
    offset += count;
  }
}

}  // namespace

HeldOutput::HeldOutput(const SeriesFolder& folder)
    : output_(folder.new_file()),
      errors_(streams_go_to_one_place() ? Descriptor() : folder.new_file()) {}

void HeldOutput::redirect() const {
  dup2(output_.number(), STDOUT_FILENO);
  dup2((errors_.is_open() ? errors_ : output_).number(), STDERR_FILENO);
}

void HeldOutput::show() const {
  copy_held_file(output_, STDOUT_FILENO);
  if (errors_.is_open()) {
    copy_held_file(errors_, STDERR_FILENO);
  }
}

}  // namespace mupi::cli
