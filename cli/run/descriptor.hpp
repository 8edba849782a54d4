// A file descriptor that closes itself, and never has the number of a standard stream.
#pragma once

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstring>
#include <string_view>
#include <utility>

#include "cli/support/failure.hpp"

namespace mupi::cli {

class Descriptor {
 public:
  Descriptor() = default;
  // Takes the result of a call such as open(), and fails with "cannot open WHAT" if that did.
  Descriptor(int opened, std::string_view what)
      : number_(opened < 0 ? opened : fcntl(opened, F_DUPFD_CLOEXEC, STDERR_FILENO + 1)) {
    const int error = errno;
    close(opened);
    if (number_ < 0) {
      fail(ExitCode::failure, "cannot open {}: {}", what, std::strerror(error));
    }
  }
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() {
    if (is_open()) {
      close(number_);
    }
  }

  [[nodiscard]] int number() const { return number_; }
  [[nodiscard]] bool is_open() const { return number_ >= 0; }

 private:
  int number_ = -1;
};

struct Pipe {
  Descriptor reading;
  Descriptor writing;

  static Pipe open() {
    std::array ends{-1, -1};
    const bool is_made = pipe(ends.data()) == 0;
    return {.reading = {is_made ? ends[0] : -1, "a pipe"}, .writing = {ends[1], "a pipe"}};
  }
};

}  // namespace mupi::cli
