// A real file of the host. A worker's ranks may hold more files open than the kernel allows one
// process, so the least recently used give up their descriptors and open their paths again later.
#pragma once

#include <sys/types.h>

#include <cstddef>
#include <cstdint>
#include <list>
#include <span>
#include <string>
#include <string_view>

namespace mupi::io {

using Offset = std::int64_t;

// A count or an offset, or else a negated errno. Unlike an exception, it can go to another rank.
using Outcome = std::int64_t;

// Throws the MPI error that a negative outcome stands for: "cannot <action> <path>: <reason>".
Offset value_of(Outcome outcome, std::string_view action, std::string_view path);

enum class Direction : std::uint8_t { read, write };

struct Extent {
  Offset offset;
  std::size_t bytes;
};

class HostFile;

// The files that have a descriptor now, the most recently used last.
struct Descriptors {
  Descriptors();

  std::list<HostFile*> holders;
  std::size_t limit;
  // In a replay no operation reaches the host, and all succeed but the opening of an empty path.
  bool are_hollow = false;
};

class HostFile {
 public:
  explicit HostFile(Descriptors& descriptors) : descriptors_(descriptors) {}
  HostFile(const HostFile&) = delete;
  HostFile& operator=(const HostFile&) = delete;
  ~HostFile() { give_up_descriptor(); }

  // `flags` are those of open(2).
  Outcome open(const std::string& path, int flags);
  [[nodiscard]] bool is_open() const { return !path_.empty(); }

  // Moves `data` to or from the extents in turn. A read stops at the end of the file.
  Outcome transfer(Direction direction, std::span<const Extent> extents, std::byte* data);
  Outcome size();
  Outcome resize(Offset bytes);
  Outcome preallocate(Offset bytes);
  // Does nothing if the file has not changed since the last call.
  Outcome sync();
  Outcome remove();

 private:
  Outcome acquire_descriptor(const std::string& path, int flags);
  // The descriptor, or a negated errno.
  int descriptor();
  void give_up_descriptor();

  Descriptors& descriptors_;
  std::list<HostFile*>::iterator place_;
  std::string path_;  // Absolute, for the program may change its directory.
  ino_t inode_ = 0;
  int flags_ = 0;
  int descriptor_ = -1;
  bool changed_ = false;
};

Outcome remove_file(const std::string& path);

}  // namespace mupi::io
