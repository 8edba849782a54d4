// The language from which the running call came. Callbacks and attribute values differ by it.
#pragma once

#include <cstdint>

namespace mupi::shim {

// Fortran's MPI-1 attribute calls hold values in an INTEGER, and its later ones in an
// address-sized integer.
enum class Language : std::uint8_t { c, fortran, fortran_integer, cxx };

// Another language's binding opens one of these around the C call that it makes. A call that asks
// must do so before it runs a callback, which makes the language C again, and must not block.
class LanguageScope {
 public:
  explicit LanguageScope(Language language) { current_ = language; }
  LanguageScope(const LanguageScope&) = delete;
  LanguageScope& operator=(const LanguageScope&) = delete;
  ~LanguageScope() { reset(); }

  static Language current() { return current_; }
  static void restore(Language language) { current_ = language; }
  static void reset() { current_ = Language::c; }

 private:
  static inline Language current_ = Language::c;
};

inline Language calling_language() { return LanguageScope::current(); }

}  // namespace mupi::shim
