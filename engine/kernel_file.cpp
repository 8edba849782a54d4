#include "engine/kernel_file.hpp"

#include <fcntl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstdlib>
#include <cstring>

namespace mupi::engine {
namespace {

std::optional<std::uint64_t> number_in(const char* text, int index) {
  char* end = nullptr;
  const std::uint64_t number = std::strtoull(text, &end, 10);
  if (end == text) {
    return std::nullopt;
  }
  return index == 0 ? number : number_in(end, index - 1);
}

}  // namespace

KernelFile::KernelFile(const char* path) {
  const long file = syscall(SYS_openat, AT_FDCWD, path, O_RDONLY | O_CLOEXEC);
  if (file >= 0) {
    syscall(SYS_read, file, text_.data(), text_.size() - 1);
    syscall(SYS_close, file);
  }
}

std::optional<std::uint64_t> KernelFile::number_after(const char* label) const {
  const char* place = std::strstr(text_.data(), label);
  return place != nullptr ? number_in(place + std::strlen(label), 0) : std::nullopt;
}

std::optional<std::uint64_t> KernelFile::number(int index) const {
  return number_in(text_.data(), index);
}

}  // namespace mupi::engine
