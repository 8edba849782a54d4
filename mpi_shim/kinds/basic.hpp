// The kinds of parameters that every chapter has: counts, results, arrays and strings.
#pragma once

#include <cstddef>
#include <span>
#include <string_view>

#include "libmupi/error.hpp"

namespace mupi::shim {

// Throws "<name> is <value>, <complaint>". Out of line, so that checks keep their frames small.
[[noreturn, gnu::cold]] void refuse_value(ErrorClass error_class, const char* name, long long value,
                                          const char* complaint);
[[noreturn, gnu::cold]] void refuse_null(const char* name,
                                         ErrorClass error_class = ErrorClass::arg);

template <ErrorClass error_class, class Integer>
Integer to_non_negative(Integer value, const char* name) {
  if (value < 0) [[unlikely]] {
    refuse_value(error_class, name, value, "which is negative");
  }
  return value;
}

inline bool to_flag(int value, const char* /*name*/) { return value != 0; }

template <class T>
T* to_non_null(T* pointer, const char* name) {
  if (pointer == nullptr) [[unlikely]] {
    refuse_null(name);
  }
  return pointer;
}

template <class T>
T& to_reference(T* pointer, const char* name) {
  return *to_non_null(pointer, name);
}

inline void*& to_pointer_place(void* place, const char* name) {
  return to_reference(static_cast<void**>(place), name);
}

// An empty array needs no address. The length has been checked by its own kind.
template <class T>
std::span<T> to_span(T* first, int length, const char* name) {
  return {length > 0 ? to_non_null(first, name) : first, static_cast<std::size_t>(length)};
}

inline std::string_view to_string_view(const char* text, const char* name) {
  return to_non_null(text, name);
}

// Copies as much as fits into `capacity` bytes with a terminator, and returns the length copied.
int write_string(std::string_view text, char* out, std::size_t capacity);
// The same for the calls whose `length` brings the capacity, which may be zero, and takes back the
// capacity that the whole text needs. `name` is the length's.
void offer_string(std::string_view text, char* out, int& length, const char* name);

}  // namespace mupi::shim
