// The start of a small file of the kernel's. It is read with system calls, because a model may have
// taken over libc's, and without allocating, so that a signal handler can do it.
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
  [[nodiscard]] std::optional<std::uint64_t> first_number() const { return number_after(""); }

 private:
  std::array<char, 4096> text_{};
};

}  // namespace mupi::engine
