#include "cli/support/paths.hpp"

#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <filesystem>

#include "cli/support/failure.hpp"

namespace mupi::cli {

namespace fs = std::filesystem;

std::string installed_path(const std::string& relative) {
  const fs::path path = fs::read_symlink("/proc/self/exe").parent_path().parent_path() / relative;
  if (access(path.c_str(), R_OK) != 0) {
    fail(ExitCode::failure, "{}: {}; the installation is incomplete", path.string(),
         std::strerror(errno));
  }
  return path;
}

std::string writable_path(const std::string& path) {
  if (path.empty()) {
    refuse("the file's name is empty");
  }
  const fs::path absolute = fs::absolute(path);
  std::error_code error;
  const fs::file_status status = fs::status(absolute, error);
  if (fs::is_directory(status)) {
    refuse("cannot write {}: it is a directory", path);
  }
  if (error && error != std::errc::no_such_file_or_directory) {
    refuse("cannot write {}: {}", path, error.message());
  }
  const bool in_place = fs::is_other(status) || path.starts_with("/dev/");
  if ((fs::exists(status) && access(absolute.c_str(), W_OK) != 0) ||
      (!in_place && access(absolute.parent_path().c_str(), W_OK | X_OK) != 0)) {
    refuse("cannot write {}: {}", path, std::strerror(errno));
  }
  return absolute;
}

std::string make_directory(const std::string& path) {
  std::error_code error;
  fs::create_directories(path, error);
  if (error || access(path.c_str(), W_OK | X_OK) != 0) {
    refuse("cannot write in the directory '{}': {}", path,
           error ? error.message() : std::strerror(errno));
  }
  return fs::absolute(path);
}

ScratchDirectory::ScratchDirectory() {
  const char* named = std::getenv("TMPDIR");
  const fs::path parent = fs::absolute(named != nullptr && *named != '\0' ? named : "/tmp");
  path_ = parent / "mupi-XXXXXX";
  if (mkdtemp(path_.data()) == nullptr) {
    fail(ExitCode::failure, "cannot make a temporary folder in {}: {}; set TMPDIR to another",
         parent.string(), std::strerror(errno));
  }
}

ScratchDirectory::~ScratchDirectory() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

}  // namespace mupi::cli
