#include "cli/support/mpi_calls.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <absl/strings/strip.h>

#include <array>
#include <string>

namespace mupi::cli {
namespace {

constexpr auto mpi_calls = std::to_array<MpiCall>({

#include "cli/support/mpi_calls.inc"
});

}  // namespace

const MpiCall* call_of_symbol(std::string_view symbol) {
  const std::string lower = absl::AsciiStrToLower({symbol.data(), symbol.size()});
  absl::string_view name = absl::StripPrefix(lower, "p");
  if (!absl::StartsWith(name, "mpi")) {
    return nullptr;
  }
  for (const char* suffix : {"_", "_", "_f08", "_f", "_cptr"}) {
    name = absl::StripSuffix(name, suffix);
  }
  for (const MpiCall& call : mpi_calls) {
    if (absl::EqualsIgnoreCase(name, call.name)) {
      return &call;
    }
  }
  return nullptr;
}

bool is_part_of_mpi(std::string_view path) {
  const std::string_view name = path.substr(path.rfind('/') + 1);
  return name.starts_with("libmpi.so") || name.starts_with("libmpi_") ||
         name.starts_with("libmupi.so");
}

}  // namespace mupi::cli
