#include "engine/kernel_file.hpp"

#include <fcntl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstdlib>
#include <cstring>

namespace mupi::engine {

KernelFile::KernelFile(const char* path) {
  const long file = syscall(SYS_openat, AT_FDCWD, path, O_RDONLY | O_CLOEXEC);
  if (file >= 0) {
    syscall(SYS_read, file, text_.data(), text_.size() - 1);
    syscall(SYS_close, file);
  }
}

std::optional<std::uint64_t> KernelFile::number_after(const char* label) const {
  const char* place = std::strstr(text_.data(), label);
  if (place == nullptr) {
    return std::nullopt;
  }
  place += std::strlen(label);
  char* end = nullptr;
  const std::uint64_t number = std::strtoull(place, &end, 10);
  return end == place ? std::nullopt : std::optional(number);
}

}  // namespace mupi::engine
