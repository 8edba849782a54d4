// The first kibibyte of a file of the kernel's. It is read with system calls, because a model may
// have taken over libc's, and in little memory, so that a signal handler can do it on any stack.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

namespace mupi::engine {

class KernelFile {
 public:
  explicit KernelFile(const char* path);

  // None if the file or the label is missing, or a word such as "max" follows.
  [[nodiscard]] std::optional<std::uint64_t> number_after(const char* label) const;
  // Of those that the file begins with, counted from zero.
  [[nodiscard]] std::optional<std::uint64_t> number(int index) const;

 private:
  std::array<char, 1024> text_{};
};

}  // namespace mupi::engine
