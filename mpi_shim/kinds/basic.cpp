#include "mpi_shim/kinds/basic.hpp"

#include <fmt/core.h>

namespace mupi::shim {

void refuse_value(ErrorClass error_class, const char* name, long long value,
                  const char* complaint) {
  throw MpiError(error_class, fmt::format("{} is {}, {}", name, value, complaint));
}

void refuse_null(const char* name, ErrorClass error_class) {
  throw MpiError(error_class, fmt::format("{} is a null pointer", name));
}

int write_string(std::string_view text, char* out, std::size_t capacity) {
  const std::size_t length = text.copy(out, capacity - 1);
  out[length] = '\0';
  return static_cast<int>(length);
}

void offer_string(std::string_view text, char* out, int& length, const char* name) {
  if (to_non_negative<ErrorClass::arg>(length, name) > 0) {
    write_string(text, to_non_null(out, "the place for the string"), length);
  }
  length = static_cast<int>(text.size()) + 1;
}

}  // namespace mupi::shim
