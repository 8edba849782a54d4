#include "mpi_shim/libc/parked_files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <climits>
#include <string>
#include <vector>

#include "libmupi/process/fault.hpp"
#include "mpi_shim/libc/kernel_state.hpp"
#include "mpi_shim/libc/own_work.hpp"
#include "mpi_shim/libc/stream_buffering.hpp"

namespace mupi::shim {
namespace {

// The kernel gives out the lowest free number, so it stays below the range.
int crowded_from = 0;
int range_start = INT_MAX;

struct File {
  int number = 0;
  bool closes_on_exec = false;
  int flags = 0;
  off_t offset = 0;
  ino_t inode = 0;
  std::string path{};
  int kept = -1;  // A copy, if it could not be opened again.
};

// These go round the shim's own versions, which would take them for the rank's.
void close_for_worker(int descriptor) { syscall(SYS_close, descriptor); }
int control(int descriptor, int command, int argument = 0) {
  return static_cast<int>(syscall(SYS_fcntl, descriptor, command, argument));
}

struct OwnFiles {
  OwnFiles() = default;
  OwnFiles(const OwnFiles&) = delete;
  OwnFiles& operator=(const OwnFiles&) = delete;
  ~OwnFiles() {
    for (const File& file : all) {
      close_for_worker(file.number);
    }
  }

  std::vector<File> all;
};

OwnFiles* files_of(Rank rank) {
  const Process* process = range_start != INT_MAX ? find_process(rank) : nullptr;
  return process != nullptr ? process->find<OwnFiles>() : nullptr;
}

int descriptor_limit() {
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  return static_cast<int>(std::min<rlim_t>(limit.rlim_cur, INT_MAX));
}

// False if the rank has closed it meanwhile.
bool park(File& file) {
  struct stat facts{};
  if (fstat(file.number, &facts) != 0) {
    return false;
  }
  std::array<char, PATH_MAX> name{};
  const ssize_t length =
      readlink(fmt::format("/proc/self/fd/{}", file.number).c_str(), name.data(), name.size());
  file.path.assign(name.data(), std::max<ssize_t>(length, 0));
  file.closes_on_exec = (control(file.number, F_GETFD) & FD_CLOEXEC) != 0;
  file.flags = control(file.number, F_GETFL);
  file.offset = lseek(file.number, 0, SEEK_CUR);
  file.inode = facts.st_ino;
  const int needed = std::array{R_OK, W_OK, R_OK | W_OK, R_OK | W_OK}.at(file.flags & O_ACCMODE);
  if (!S_ISREG(facts.st_mode) || facts.st_nlink == 0 || access(file.path.c_str(), needed) != 0) {
    file.kept = control(file.number, F_DUPFD_CLOEXEC, 3);
    if (file.kept < 0 || is_parkable(file.kept)) {
      abandon_run(
          "the ranks hold more files without a name than a worker may; raise the hard limit "
          "(ulimit -Hn), or use more --workers");
    }
  }
  close_for_worker(file.number);
  return true;
}

void restore(File& file, Rank rank) {
  int opened = std::exchange(file.kept, -1);
  if (opened < 0) {
    opened = static_cast<int>(syscall(SYS_openat, AT_FDCWD, file.path.c_str(), file.flags));
    if (struct stat facts{}; fstat(opened, &facts) != 0 || facts.st_ino != file.inode) {
      abandon_run(
          fmt::format("{} was moved or removed while rank {} had it open, among more files than a "
                      "worker may hold; raise the hard limit (ulimit -Hn), or use more --workers",
                      file.path, rank));
    }
    lseek(opened, file.offset, SEEK_SET);
  }
  if (opened != file.number) {
    syscall(SYS_dup3, opened, file.number, file.closes_on_exec ? O_CLOEXEC : 0);
    close_for_worker(opened);
  }
}

}  // namespace

bool is_parkable(int descriptor) { return descriptor >= range_start; }

int parkable(int descriptor) {
  if (descriptor < crowded_from || !in_program() || simulation().engine().local_count() == 1) {
    return descriptor;
  }
  if (crowded_from == 0) {
    crowded_from = descriptor_limit() / 2;
  }
  const OwnWork uncharged;
  struct stat facts{};
  if (descriptor < crowded_from || fstat(descriptor, &facts) != 0 || !S_ISREG(facts.st_mode) ||
      facts.st_nlink == 0) {
    return descriptor;
  }
  range_start = crowded_from + (crowded_from / 2);
  const bool closes_on_exec = (control(descriptor, F_GETFD) & FD_CLOEXEC) != 0;
  const int moved = control(descriptor, closes_on_exec ? F_DUPFD_CLOEXEC : F_DUPFD, range_start);
  if (moved < 0) {
    return descriptor;
  }
  close_for_worker(descriptor);
  switch_kernel_state();
  std::vector<File>& all = own_part<OwnFiles>()->all;
  std::erase_if(all, [moved](const File& each) { return each.number == moved; });
  all.push_back({.number = moved});
  return moved;
}

void park_files(Rank rank) {
  if (OwnFiles* files = files_of(rank)) {
    release_held_output();
    const int error = errno;
    for (auto file = files->all.begin(); file != files->all.end();) {
      file = park(*file) ? file + 1 : files->all.erase(file);
    }
    errno = error;
  }
}

void restore_files(Rank rank) {
  if (OwnFiles* files = files_of(rank)) {
    for (File& file : files->all) {
      restore(file, rank);
    }
  }
}

}  // namespace mupi::shim
