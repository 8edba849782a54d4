#include "libmupi/support/atomic_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <climits>
#include <cstdio>
#include <cstdlib>
#include <system_error>

#include "engine/host_clock.hpp"

namespace mupi {
namespace {

// These return an errno value, or zero.

int write_contents(int file, std::string_view contents) {
  while (!contents.empty()) {
    const ssize_t written = write(file, contents.data(), contents.size());
    if (written >= 0) {
      contents.remove_prefix(static_cast<std::size_t>(written));
    } else if (errno != EINTR) {
      return errno;
    }
  }
  return 0;
}

int open_and_write(const std::string& path, int flags, std::string_view contents) {
  const int file = open(path.c_str(), O_WRONLY | O_CLOEXEC | flags, 0666);
  if (file < 0) {
    return errno;
  }
  const int error = write_contents(file, contents);
  return close(file) != 0 && error == 0 ? errno : error;
}

// Where the file system allows it, the draft has no name until it is whole, so that a process that
// is killed leaves nothing.
int write_draft(const std::string& path, std::string_view contents) {
  const std::string folder = path.substr(0, path.rfind('/') + 1) + '.';
  if (const int file = open(folder.c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666); file >= 0) {
    const int error = write_contents(file, contents);
    const std::string handle = "/proc/self/fd/" + std::to_string(file);
    const bool is_named = error == 0 && linkat(AT_FDCWD, handle.c_str(), AT_FDCWD, path.c_str(),
                                               AT_SYMLINK_FOLLOW) == 0;
    close(file);
    if (is_named || error != 0) {
      return error;
    }
  }
  return open_and_write(path, O_CREAT | O_EXCL, contents);
}

int replace_file(const std::string& path, std::string_view contents) {
  std::array<char, PATH_MAX> resolved{};
  const std::string target =
      realpath(path.c_str(), resolved.data()) != nullptr ? resolved.data() : path;
  const std::string draft = target.substr(0, target.rfind('/') + 1) + ".mupi-" +
                            std::to_string(engine::host_nanoseconds());
  int error = write_draft(draft, contents);
  if (error == 0 && std::rename(draft.c_str(), target.c_str()) != 0) {
    error = errno;
  }
  if (error != 0 && error != EEXIST) {
    unlink(draft.c_str());
  }
  return error;
}

// /dev/stdout may lead to a regular file, which the shell holds open and we must not replace.
bool is_stream(const std::string& path) {
  struct stat status{};
  return stat(path.c_str(), &status) == 0 &&
         (!S_ISREG(status.st_mode) || path.starts_with("/dev/std") || path.starts_with("/dev/fd/"));
}

}  // namespace

void write_file_atomically(const std::string& path, std::string_view contents) {
  const int error =
      is_stream(path) ? open_and_write(path, O_APPEND, contents) : replace_file(path, contents);
  if (error != 0) {
    throw std::system_error(error, std::generic_category(), "cannot write " + path);
  }
}

}  // namespace mupi
