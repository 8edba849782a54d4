#include "libmupi/io/host_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <numeric>
#include <system_error>

#include "libmupi/error.hpp"

namespace mupi::io {
namespace {

ErrorClass error_class_of(int error) {
  switch (error) {
    case ENOENT:
      return ErrorClass::no_such_file;
    case EACCES:
    case EPERM:
      return ErrorClass::access;
    case EEXIST:
      return ErrorClass::file_exists;
    case EROFS:
      return ErrorClass::read_only;
    case ENOSPC:
      return ErrorClass::no_space;
    case EDQUOT:
      return ErrorClass::quota;
    case EBUSY:
    case ETXTBSY:
      return ErrorClass::file_in_use;
    case EISDIR:
    case ELOOP:
    case ENAMETOOLONG:
    case ENOTDIR:
      return ErrorClass::bad_file;
    default:
      return ErrorClass::io;
  }
}

Outcome outcome_of(std::int64_t result) { return result < 0 ? -errno : result; }

Outcome transfer_extent(int descriptor, Direction direction, Extent extent, std::byte* data) {
  std::size_t done = 0;
  while (done < extent.bytes) {
    const Offset at = extent.offset + static_cast<Offset>(done);
    const ssize_t moved = direction == Direction::read
                              ? pread(descriptor, data + done, extent.bytes - done, at)
                              : pwrite(descriptor, data + done, extent.bytes - done, at);
    if (moved > 0) {
      done += moved;
    } else if (moved == 0) {
      break;
    } else if (errno != EINTR) {
      return -errno;
    }
  }
  return static_cast<Outcome>(done);
}

}  // namespace

Offset value_of(Outcome outcome, std::string_view action, std::string_view path) {
  if (outcome < 0) {
    const int error = static_cast<int>(-outcome);
    throw MpiError(error_class_of(error), fmt::format(R"(cannot {} "{}": {})", action, path,
                                                      std::generic_category().message(error)));
  }
  return outcome;
}

// The other half of the descriptors is left to the program.
Descriptors::Descriptors() {
  rlimit allowed{};
  getrlimit(RLIMIT_NOFILE, &allowed);
  limit = std::max<std::size_t>(allowed.rlim_cur / 2, 1);
}

Outcome HostFile::open(const std::string& path, int flags) {
  if (descriptors_.are_hollow) {
    path_ = path;
    return path.empty() ? -ENOENT : 0;
  }
  std::error_code error;
  const std::string absolute =
      path.empty() ? path : std::filesystem::absolute(path, error).string();
  const Outcome outcome = error ? -error.value() : acquire_descriptor(absolute, flags);
  if (outcome >= 0) {
    path_ = absolute;
    flags_ = flags & O_ACCMODE;
  }
  return outcome;
}

Outcome HostFile::acquire_descriptor(const std::string& path, int flags) {
  if (descriptors_.holders.size() >= descriptors_.limit) {
    // A file that has been deleted could not be opened again.
    const auto oldest = std::ranges::find_if(descriptors_.holders, [](const HostFile* file) {
      struct stat status{};
      return fstat(file->descriptor_, &status) == 0 && status.st_nlink > 0;
    });
    if (oldest != descriptors_.holders.end()) {
      (*oldest)->give_up_descriptor();
    }
  }
  descriptor_ = ::open(path.c_str(), flags | O_CLOEXEC, DEFFILEMODE);
  if (descriptor_ < 0) {
    return -errno;
  }
  place_ = descriptors_.holders.insert(descriptors_.holders.end(), this);

  struct stat status{};
  Outcome outcome = outcome_of(fstat(descriptor_, &status));
  if (S_ISDIR(status.st_mode)) {
    outcome = -EISDIR;
  } else if (is_open() && status.st_ino != inode_) {
    outcome = -ESTALE;
  }
  if (outcome < 0) {
    give_up_descriptor();
  } else {
    inode_ = status.st_ino;
  }
  return outcome;
}

int HostFile::descriptor() {
  if (descriptor_ >= 0) {
    descriptors_.holders.splice(descriptors_.holders.end(), descriptors_.holders, place_);
  } else if (const Outcome outcome = acquire_descriptor(path_, flags_); outcome < 0) {
    return static_cast<int>(outcome);
  }
  return descriptor_;
}

void HostFile::give_up_descriptor() {
  if (descriptor_ >= 0) {
    ::close(descriptor_);
    descriptor_ = -1;
    descriptors_.holders.erase(place_);
  }
}

Outcome HostFile::transfer(Direction direction, std::span<const Extent> extents, std::byte* data) {
  if (descriptors_.are_hollow) {
    return std::transform_reduce(extents.begin(), extents.end(), Outcome{0}, std::plus(),
                                 [](Extent extent) { return static_cast<Outcome>(extent.bytes); });
  }
  const int file = descriptor();
  if (file < 0) {
    return file;
  }
  changed_ = changed_ || direction == Direction::write;
  Outcome total = 0;
  for (const Extent& extent : extents) {
    const Outcome moved = transfer_extent(file, direction, extent, data + total);
    if (moved < 0) {
      return moved;
    }
    total += moved;
    if (static_cast<std::size_t>(moved) < extent.bytes) {
      break;
    }
  }
  return total;
}

Outcome HostFile::size() {
  if (descriptors_.are_hollow) {
    return 0;
  }
  const int file = descriptor();
  return file < 0 ? file : outcome_of(lseek(file, 0, SEEK_END));
}

Outcome HostFile::resize(Offset bytes) {
  if (descriptors_.are_hollow) {
    return 0;
  }
  const int file = descriptor();
  changed_ = true;
  return file < 0 ? file : outcome_of(ftruncate(file, bytes));
}

Outcome HostFile::preallocate(Offset bytes) {
  if (bytes == 0 || descriptors_.are_hollow) {
    return 0;
  }
  const int file = descriptor();
  changed_ = true;
  return file < 0 ? file : -posix_fallocate(file, 0, bytes);
}

Outcome HostFile::sync() {
  if (!changed_) {
    return 0;
  }
  const int file = descriptor();
  const Outcome outcome = file < 0 ? file : outcome_of(fdatasync(file));
  // A device such as /dev/null has nothing to flush, and says so with EINVAL.
  changed_ = outcome < 0 && outcome != -EINVAL;
  return changed_ ? outcome : 0;
}

Outcome HostFile::remove() { return descriptors_.are_hollow ? 0 : remove_file(path_); }

Outcome remove_file(const std::string& path) { return outcome_of(unlink(path.c_str())); }

}  // namespace mupi::io
