// The files that a rank opens: names that mean its own process, and streams that are its own.
#undef _FORTIFY_SOURCE

#include <fcntl.h>
#include <stdio_ext.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdarg>
#include <cstdio>
#include <string>

#include "mpi_shim/libc/descriptors.hpp"
#include "mpi_shim/libc/kernel_state.hpp"
#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/open_streams.hpp"
#include "mpi_shim/libc/parked_files.hpp"
#include "mpi_shim/libc/proc_files.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/libc/standard_streams.hpp"
#include "mpi_shim/libc/stream_buffering.hpp"

namespace mupi::shim {
namespace {

// The descriptor that the name stands for, if that leads to the job's output; or -1.
int captured_descriptor_named(const char* path) {
  const std::string_view name = path != nullptr ? path : "";
  int descriptor = -1;
  if (name == "/dev/stdout" || name == "/dev/fd/1" || name == "/proc/self/fd/1") {
    descriptor = STDOUT_FILENO;
  } else if (name == "/dev/stderr" || name == "/dev/fd/2" || name == "/proc/self/fd/2") {
    descriptor = STDERR_FILENO;
  }
  return captured_stream(descriptor) ? descriptor : -1;
}

int open_file(int directory, const char* path, int flags, mode_t mode) {
  const auto open_real = next<openat>("openat");
  if (!in_program()) {
    return open_real(directory, path, flags, mode);
  }
  if (const int captured = captured_descriptor_named(path); captured >= 0) {
    return dup(captured);
  }
  std::string storage;
  path = real_path(path, storage);
  const int own = (flags & O_ACCMODE) == O_RDONLY ? open_own_proc_file(path) : -1;
  return with_lowest_number(
      own >= 0 ? own : parkable(checked_for_limit(open_real(directory, path, flags, mode))));
}

mode_t mode_among(int flags, va_list rest) {
  return (flags & O_CREAT) != 0 || (flags & O_TMPFILE) == O_TMPFILE ? va_arg(rest, mode_t) : 0;
}

int flags_of(std::string_view mode) {
  const bool both = mode.find('+') != std::string_view::npos;
  if (mode.starts_with('r')) {
    return both ? O_RDWR : O_RDONLY;
  }
  return (both ? O_RDWR : O_WRONLY) | O_CREAT | (mode.starts_with('a') ? O_APPEND : O_TRUNC);
}

FILE* opened_file(FILE* stream) {
  if (stream == nullptr) {
    checked_for_limit(-1);
  }
  return owned_by_rank(stream);
}

void empty_input_buffer(FILE* stream) {
  __fpurge(stream);
  clearerr(stream);
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

int open(const char* path, int flags, ...) {
  va_list rest;
  va_start(rest, flags);
  const mode_t mode = mode_among(flags, rest);
  va_end(rest);
  return open_file(AT_FDCWD, path, flags, mode);
}

int openat(int directory, const char* path, int flags, ...) {
  va_list rest;
  va_start(rest, flags);
  const mode_t mode = mode_among(flags, rest);
  va_end(rest);
  return open_file(directory, path, flags, mode);
}

int __open_2(const char* path, int flags) { return open_file(AT_FDCWD, path, flags, 0); }

int creat(const char* path, mode_t mode) { return open_file(AT_FDCWD, path, flags_of("w"), mode); }

FILE* fopen(const char* path, const char* mode) {
  if (const int captured = captured_descriptor_named(path); captured >= 0) {
    return fdopen(dup(captured), mode);
  }
  if (closed_standard_descriptor() >= 0) {
    const int descriptor = open_file(AT_FDCWD, path, flags_of(mode), DEFFILEMODE);
    return descriptor >= 0 ? fdopen(descriptor, mode) : nullptr;
  }
  std::string storage;
  path = real_path(path, storage);
  if (const int own = flags_of(mode) == O_RDONLY ? open_own_proc_file(path) : -1; own >= 0) {
    return fdopen(own, mode);
  }
  FILE* stream = next<fopen>("fopen")(path, mode);
  if (stream != nullptr) {
    stream->_fileno = parkable(stream->_fileno);
  }
  return opened_file(stream);
}

// A stream on descriptor 1 or 2 must hold nothing back, since the next rank has others there.
FILE* fdopen(int descriptor, const char* mode) noexcept {
  const bool switched = in_program() && (descriptor == 1 || descriptor == 2);
  return opened_file(switched || captured_stream(descriptor)
                         ? open_captured_stream(descriptor)
                         : next<fdopen>("fdopen")(descriptor, mode));
}

FILE* tmpfile() { return opened_file(next<tmpfile>("tmpfile")()); }

FILE* freopen(const char* path, const char* mode, FILE* stream) {
  const int standard = standard_descriptor_of(stream);
  if (standard < 0) {
    // glibc puts it back on its list, or closes it if it fails.
    const bool was_owned = disown(stream);
    FILE* reopened = next<freopen>("freopen")(path, mode, stream);
    return was_owned ? owned_by_rank(reopened) : reopened;
  }
  if (path == nullptr) {
    return stream;  // Only the mode is to change, and Linux has no text mode.
  }
  release_held_output();  // The same file may be opened again.
  const int descriptor = open_file(AT_FDCWD, path, flags_of(mode), DEFFILEMODE);
  if (descriptor < 0) {
    return nullptr;
  }
  if (descriptor != standard) {
    dup2(descriptor, standard);
    close(descriptor);
  }
  empty_input_buffer(stream);
  note_buffering(standard, _IOFBF);
  return stream;
}

int fclose(FILE* stream) {
  if (const int standard = standard_descriptor_of(stream); standard >= 0) {
    empty_input_buffer(stream);
    const int flushed = flush_held_output(standard);
    return close(standard) | flushed;
  }
  disown(stream);
  return next<fclose>("fclose")(stream);
}

// A buffer in static data or on the stack would be away when the file of a stuck rank is flushed.
int setvbuf(FILE* stream, char* buffer, int mode, std::size_t size) noexcept {
  if (standard_descriptor_of(stream) > 0 || captured_stream(stream->_fileno)) {
    note_buffering(stream->_fileno, std::exchange(mode, _IONBF));
    buffer = nullptr;
  } else if (buffer != nullptr && in_program() && simulation().is_swapped(buffer, size)) {
    buffer = nullptr;
  }
  return next<setvbuf>("setvbuf")(stream, buffer, mode, size);
}

void setbuffer(FILE* stream, char* buffer, std::size_t size) noexcept {
  setvbuf(stream, buffer, buffer != nullptr ? _IOFBF : _IONBF, size);
}

void setbuf(FILE* stream, char* buffer) noexcept { setbuffer(stream, buffer, BUFSIZ); }
void setlinebuf(FILE* stream) noexcept { setvbuf(stream, nullptr, _IOLBF, 0); }

// On a 64-bit system these are the same functions.
[[gnu::alias("open")]] int open64(const char* path, int flags, ...);
[[gnu::alias("openat")]] int openat64(int directory, const char* path, int flags, ...);
[[gnu::alias("__open_2")]] int __open64_2(const char* path, int flags);
int creat64(const char* path, mode_t mode) { return creat(path, mode); }
FILE* fopen64(const char* path, const char* mode) { return fopen(path, mode); }
FILE* tmpfile64() { return tmpfile(); }
FILE* freopen64(const char* path, const char* mode, FILE* stream) {
  return freopen(path, mode, stream);
}

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim
