// Finds our own files relative to the running command, so that the prefix may be moved, and checks
// the paths that users give.
#pragma once

#include <string>

namespace mupi::cli {

// The absolute form of a path below the prefix, such as "lib/libmupi.so". Fails if it is missing.
std::string installed_path(const std::string& relative);

// The absolute form of the path of a file that will be written later. Refuses now what would fail
// then, so that a long run's result is not lost.
std::string writable_path(const std::string& path);
// Makes the directory and its parents, and returns its absolute path.
std::string make_directory(const std::string& path);

// A new directory under $TMPDIR, which is removed with all that it holds.
class ScratchDirectory {
 public:
  ScratchDirectory();
  ScratchDirectory(const ScratchDirectory&) = delete;
  ScratchDirectory& operator=(const ScratchDirectory&) = delete;
  ~ScratchDirectory();

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] std::string file(const std::string& name) const { return path_ + '/' + name; }

 private:
  std::string path_;
};

}  // namespace mupi::cli
