#undef _FORTIFY_SOURCE
#include "mpi_shim/libc/proc_files.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdlib>
#include <fstream>
#include <optional>
#include <sstream>

#include "libmupi/process/identity.hpp"
#include "libmupi/process/output_sink.hpp"
#include "libmupi/process/workers.hpp"
#include "mpi_shim/libc/environment.hpp"
#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/own_work.hpp"
#include "mpi_shim/libc/stack_bounds.hpp"
#include "mpi_shim/startup/program.hpp"

namespace mupi::shim {
namespace {

std::string joined(char* const* words) {
  std::string text;
  for (; words != nullptr && *words != nullptr; ++words) {
    text.append(*words).push_back('\0');
  }
  return text;
}

// By the worker's own id, under which nothing is changed.
std::vector<std::string> workers_lines(std::string_view name) {
  std::vector<std::string> lines;
  std::ifstream file(fmt::format("/proc/{}/{}", host_process_id(), name));
  for (std::string line; std::getline(file, line);) {
    lines.push_back(std::move(line));
  }
  return lines;
}

std::string own_stat() {
  constexpr int parent_field = 4;
  constexpr int stack_field = 28;
  const std::string line = workers_lines("stat").at(0);
  const std::size_t name_end = line.rfind(')') + 1;
  std::string text =
      fmt::format("{} {}", getpid(), line.substr(line.find('('), name_end - line.find('(')));
  std::istringstream rest(line.substr(name_end));
  int number = 3;
  for (std::string field; rest >> field; ++number) {
    field = number == parent_field ? std::to_string(getppid()) : field;
    text += ' ' + (number == stack_field ? std::to_string(stack_range().second - 1) : field);
  }
  return text + '\n';
}

std::string own_status() {
  std::string text;
  for (const std::string& line : workers_lines("status")) {
    const std::string key = line.substr(0, line.find(':'));
    const bool is_id = key == "Pid" || key == "Tgid" || key == "NSpid" || key == "NStgid";
    text += is_id || key == "PPid" ? fmt::format("{}:\t{}\n", key, is_id ? getpid() : getppid())
                                   : line + '\n';
  }
  return text;
}

std::string own_maps() {
  const auto [start, end] = stack_range();
  std::string text;
  for (const std::string& line : workers_lines("maps")) {
    if (std::strtoull(line.c_str(), nullptr, 16) == start) {
      text += fmt::format("{:x}-{:x}{} [stack]\n", start, end, line.substr(line.find(' ')));
    } else {
      text += line.substr(0, line.find("[stack]")) + '\n';
    }
  }
  return text;
}

std::optional<std::string> own_text(std::string_view path) {
  if (path == "/proc/self/cmdline") {
    return joined(program->argv);
  }
  if (path == "/proc/self/environ") {
    add_job_variables();
    return joined(environ);
  }
  if (path == "/proc/self/stat") {
    return own_stat();
  }
  if (path == "/proc/self/status") {
    return own_status();
  }
  if (path == "/proc/self/maps") {
    return own_maps();
  }
  if (path == "/proc/sys/kernel/hostname") {
    return host_name_of(simulation().machine(), simulation().rank()) + '\n';
  }
  return std::nullopt;
}

bool is_in_proc(const char* path) {
  return path != nullptr && std::string_view(path).starts_with("/proc/") && in_program();
}

template <auto& Function>
auto on_real_path(const char* name, const char* path, auto... rest) {
  std::string storage;
  return next<Function>(name)(real_path(path, storage), rest...);
}

}  // namespace

const char* real_path(const char* path, std::string& storage) {
  if (!is_in_proc(path)) {
    return path;
  }
  storage = std::string(path) + '/';
  const std::string own = std::to_string(getpid());
  for (const auto& [folder, real] : {std::pair<std::string, std::string>("/proc/", "self"),
                                     {"/proc/self/task/", std::to_string(host_process_id())}}) {
    if (storage.starts_with(folder + own + '/')) {
      storage.replace(folder.size(), own.size(), real);
    }
  }
  storage.pop_back();
  return storage.c_str();
}

int open_own_proc_file(const char* real_path) {
  if (!is_in_proc(real_path)) {
    return -1;
  }
  const OwnWork uncharged;
  const std::optional<std::string> text = own_text(real_path);
  const int file = text ? memfd_create("mupi-proc", MFD_CLOEXEC) : -1;
  if (file >= 0) {
    write_fully(file, *text);
    lseek(file, 0, SEEK_SET);
  }
  return file;
}

#pragma GCC visibility push(default)
extern "C" {

ssize_t readlink(const char* path, char* target, std::size_t size) noexcept {
  if (is_in_proc(path) && std::string_view(path) == "/proc/self") {
    return static_cast<ssize_t>(std::to_string(getpid()).copy(target, size));
  }
  return on_real_path<::readlink>("readlink", path, target, size);
}

ssize_t __readlink_chk(const char* path, char* target, std::size_t size,
                       std::size_t room) noexcept {
  return size <= room ? readlink(path, target, size)
                      : next<__readlink_chk>("__readlink_chk")(path, target, size, room);
}

char* realpath(const char* path, char* resolved) noexcept {
  return on_real_path<::realpath>("realpath", path, resolved);
}

char* __realpath_chk(const char* path, char* resolved, std::size_t room) noexcept {
  return on_real_path<__realpath_chk>("__realpath_chk", path, resolved, room);
}

int access(const char* path, int mode) noexcept {
  return on_real_path<::access>("access", path, mode);
}
DIR* opendir(const char* path) { return on_real_path<::opendir>("opendir", path); }

int stat(const char* path, struct stat* facts) noexcept {
  return on_real_path<::stat>("stat", path, facts);
}
int lstat(const char* path, struct stat* facts) noexcept {
  return on_real_path<::lstat>("lstat", path, facts);
}
int stat64(const char* path, struct stat64* facts) noexcept {
  return on_real_path<::stat64>("stat64", path, facts);
}
int lstat64(const char* path, struct stat64* facts) noexcept {
  return on_real_path<::lstat64>("lstat64", path, facts);
}

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim
