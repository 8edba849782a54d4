#include "libmupi/symbols/loaded_code.hpp"

#include <link.h>

#include <algorithm>
#include <array>
#include <span>

namespace mupi {
namespace {

CodeOwner owner_of_file(std::string_view path) {
  static constexpr std::array<std::string_view, 3> simulator{"libmupi.so", "libmpi.so", "libmpi_"};
  // The last three come with Open MPI, and patch themselves into the midst of libc's allocator.
  static constexpr std::array<std::string_view, 9> runtime{
      "libc.so",        "ld-linux",  "linux-vdso", "libstdc++.so",  "libgcc_s.so",
      "libgfortran.so", "libucm.so", "libucs.so",  "libopen-pal.so"};
  const auto starts_name = [name = base_name(path)](std::string_view start) {
    return name.starts_with(start);
  };
  if (std::ranges::any_of(simulator, starts_name)) {
    return CodeOwner::simulator;
  }
  return std::ranges::any_of(runtime, starts_name) ? CodeOwner::runtime : CodeOwner::program;
}

int match_loaded_file(dl_phdr_info* file, std::size_t /*size*/, void* result) {
  auto& code = *static_cast<LoadedCode*>(result);
  const std::uintptr_t inside = code.address - file->dlpi_addr;
  for (const auto& segment : std::span(file->dlpi_phdr, file->dlpi_phnum)) {
    if (segment.p_type == PT_LOAD && inside - segment.p_vaddr < segment.p_memsz) {
      code = {.owner = owner_of_file(file->dlpi_name), .path = file->dlpi_name, .address = inside};
      return 1;
    }
  }
  return 0;
}

}  // namespace

LoadedCode find_loaded_code(std::uintptr_t address) {
  LoadedCode code{.owner = CodeOwner::nobody, .path = {}, .address = address};
  if (address >> 32 == first_stand_in >> 32) {
    code.owner = CodeOwner::program;
  } else {
    dl_iterate_phdr(match_loaded_file, &code);
  }
  return code;
}

}  // namespace mupi
