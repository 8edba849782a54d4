// A rank cannot be parked inside stdio, so the usual ways to print offer the engine its turn when
// they return. Those that glibc sends past the streams, or cannot do on ours, are done here too.
#undef _FORTIFY_SOURCE

#include <unistd.h>

#include <array>
#include <climits>
#include <cstdarg>
#include <cstdio>
#include <cstdlib>
#include <cwchar>
#include <string_view>

#include "mpi_shim/libc/descriptors.hpp"
#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/open_streams.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/libc/standard_streams.hpp"
#include "mpi_shim/libc/stream_buffering.hpp"

extern "C" int __vfprintf_chk(FILE* stream, int level, const char* format, va_list values);
extern "C" int __vasprintf_chk(char** text, int level, const char* format, va_list values) noexcept;

namespace mupi::shim {
namespace {

template <class Result>
Result after_print(FILE* stream, Result result) {
  if (const int descriptor = standard_descriptor_of(stream); descriptor > 0) {
    offer_turn_after_print(descriptor);
  }
  return result;
}

bool takes_only_bytes(FILE* stream) { return standard_descriptor_of(stream) > 0; }

bool put_wide_text(std::wstring_view text, FILE* stream) {
  std::string bytes;
  std::mbstate_t state{};
  for (const wchar_t letter : text) {
    std::array<char, MB_LEN_MAX> encoded{'?'};
    const std::size_t length = std::wcrtomb(encoded.data(), letter, &state);
    bytes.append(encoded.data(), length <= encoded.size() ? length : 1);
  }
  return std::fwrite(bytes.data(), 1, bytes.size(), stream) == bytes.size();
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

int __fprintf_chk(FILE* stream, int level, const char* format, ...) {
  va_list values;
  va_start(values, format);
  const int result = __vfprintf_chk(stream, level, format, values);
  va_end(values);
  return after_print(stream, result);
}

int __printf_chk(int level, const char* format, ...) {
  va_list values;
  va_start(values, format);
  const int result = __vfprintf_chk(stdout, level, format, values);
  va_end(values);
  return after_print(stdout, result);
}

int fprintf(FILE* stream, const char* format, ...) {
  va_list values;
  va_start(values, format);
  const int result = std::vfprintf(stream, format, values);
  va_end(values);
  return after_print(stream, result);
}

int printf(const char* format, ...) {
  va_list values;
  va_start(values, format);
  const int result = std::vfprintf(stdout, format, values);
  va_end(values);
  return after_print(stdout, result);
}

int puts(const char* text) { return after_print(stdout, next<puts>("puts")(text)); }

int fputs(const char* text, FILE* stream) {
  return after_print(stream, next<fputs>("fputs")(text, stream));
}

std::size_t fwrite(const void* items, std::size_t size, std::size_t count, FILE* stream) {
  return after_print(stream, next<fwrite>("fwrite")(items, size, count, stream));
}

int fflush(FILE* stream) {
  if (stream == nullptr && in_rank_or_offspring()) {
    return flush_held_output(STDOUT_FILENO) | flush_held_output(STDERR_FILENO) | flush_own_files();
  }
  if (stream != nullptr && flush_held_output(stream->_fileno) != 0) {
    return EOF;
  }
  return after_print(stream, next<fflush>("fflush")(stream));
}

int __vdprintf_chk(int descriptor, int level, const char* format, va_list values) {
  if (!captured_stream(descriptor)) {
    release_held_output();
    return next<__vdprintf_chk>("__vdprintf_chk")(descriptor, level, format, values);
  }
  char* text = nullptr;
  const int length = __vasprintf_chk(&text, level, format, values);
  if (length >= 0) {
    write_or_capture(descriptor, {text, static_cast<std::size_t>(length)});
    std::free(text);
  }
  return length;
}

int vdprintf(int descriptor, const char* format, va_list values) {
  return __vdprintf_chk(descriptor, 0, format, values);
}

int __dprintf_chk(int descriptor, int level, const char* format, ...) {
  va_list values;
  va_start(values, format);
  const int result = __vdprintf_chk(descriptor, level, format, values);
  va_end(values);
  return result;
}

int dprintf(int descriptor, const char* format, ...) {
  va_list values;
  va_start(values, format);
  const int result = __vdprintf_chk(descriptor, 0, format, values);
  va_end(values);
  return result;
}

int __vfwprintf_chk(FILE* stream, int level, const wchar_t* format, va_list values) {
  const auto print = next<__vfwprintf_chk>("__vfwprintf_chk");
  if (!takes_only_bytes(stream)) {
    return print(stream, level, format, values);
  }
  wchar_t* text = nullptr;
  std::size_t length = 0;
  FILE* memory = open_wmemstream(&text, &length);
  const int result = memory != nullptr ? print(memory, level, format, values) : -1;
  const bool written =
      memory != nullptr && std::fclose(memory) == 0 && put_wide_text({text, length}, stream);
  std::free(text);
  return written ? result : -1;
}

int vfwprintf(FILE* stream, const wchar_t* format, va_list values) {
  return __vfwprintf_chk(stream, 0, format, values);
}

int __fwprintf_chk(FILE* stream, int level, const wchar_t* format, ...) {
  va_list values;
  va_start(values, format);
  const int result = __vfwprintf_chk(stream, level, format, values);
  va_end(values);
  return result;
}

int __wprintf_chk(int level, const wchar_t* format, ...) {
  va_list values;
  va_start(values, format);
  const int result = __vfwprintf_chk(stdout, level, format, values);
  va_end(values);
  return result;
}

int fwprintf(FILE* stream, const wchar_t* format, ...) {
  va_list values;
  va_start(values, format);
  const int result = __vfwprintf_chk(stream, 0, format, values);
  va_end(values);
  return result;
}

int wprintf(const wchar_t* format, ...) {
  va_list values;
  va_start(values, format);
  const int result = __vfwprintf_chk(stdout, 0, format, values);
  va_end(values);
  return result;
}

int fputws(const wchar_t* text, FILE* stream) {
  if (!takes_only_bytes(stream)) {
    return next<fputws>("fputws")(text, stream);
  }
  return put_wide_text(text, stream) ? 1 : EOF;
}

wint_t fputwc(wchar_t letter, FILE* stream) {
  if (!takes_only_bytes(stream)) {
    return next<fputwc>("fputwc")(letter, stream);
  }
  return put_wide_text({&letter, 1}, stream) ? static_cast<wint_t>(letter) : WEOF;
}

wint_t putwc(wchar_t letter, FILE* stream) { return fputwc(letter, stream); }
wint_t putwchar(wchar_t letter) { return fputwc(letter, stdout); }

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim
