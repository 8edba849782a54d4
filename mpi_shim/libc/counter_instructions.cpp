#include "mpi_shim/libc/counter_instructions.hpp"

#include <link.h>

#include <cstring>
#include <span>
#include <string_view>

namespace mupi::shim {

#ifdef __x86_64__

// NOLINTBEGIN(performance-no-int-to-ptr): the loader and the kernel give addresses as integers.
namespace {

constexpr std::string_view rdtsc_code = "\x0f\x31";
constexpr std::string_view rdtscp_code = "\x0f\x01\xf9";

// Two bytes often turn up by chance. But the two halves of a real reading are soon joined by a
// shift of 32 bits: of rdx itself, or of a register that it has at once been moved to.
bool joins_halves(std::string_view rest) {
  constexpr std::size_t reach = 40;
  rest = rest.substr(0, reach);
  const bool moves = rest.substr(0, 2).find('\x89') != std::string_view::npos;
  for (; rest.size() >= 4; rest.remove_prefix(1)) {
    const bool shifts =
        (rest[0] & 0xFE) == 0x48 && rest[1] == '\xc1' && (rest[2] & 0xF8) == 0xE0 && rest[3] == 32;
    if (shifts && (moves || rest.starts_with("\x48\xc1\xe2"))) {
      return true;
    }
  }
  return false;
}

bool holds_reading(std::string_view code, std::string_view instruction) {
  while (const void* found =
             memmem(code.data(), code.size(), instruction.data(), instruction.size())) {
    code.remove_prefix(static_cast<const char*>(found) - code.data() + instruction.size());
    if (joins_halves(code)) {
      return true;
    }
  }
  return false;
}

}  // namespace

bool executable_reads_cycle_counter() {
  // The executable comes first, and any result but zero ends the walk.
  const auto examine = [](dl_phdr_info* file, std::size_t /*size*/, void* /*unused*/) {
    for (const auto& segment : std::span(file->dlpi_phdr, file->dlpi_phnum)) {
      const std::string_view code(reinterpret_cast<const char*>(file->dlpi_addr + segment.p_vaddr),
                                  segment.p_filesz);
      if (segment.p_type == PT_LOAD && (segment.p_flags & (PF_R | PF_X)) == (PF_R | PF_X) &&
          (holds_reading(code, rdtsc_code) || holds_reading(code, rdtscp_code))) {
        return 1;
      }
    }
    return -1;
  };
  return dl_iterate_phdr(examine, nullptr) > 0;
}

std::uint64_t execute_rdtsc() { return __builtin_ia32_rdtsc(); }

bool step_over_counter_instruction(ucontext_t& context,
                                   std::uint64_t (*read)(const void* instruction)) {
  greg_t* registers = context.uc_mcontext.gregs;
  const auto* code = reinterpret_cast<const char*>(registers[REG_RIP]);
  const auto is_at = [code](std::string_view instruction) {
    return std::strncmp(code, instruction.data(), instruction.size()) == 0;
  };
  const bool names_core = is_at(rdtscp_code);
  if (!names_core && !is_at(rdtsc_code)) {
    return false;
  }
  const std::uint64_t value = read(code);
  registers[REG_RAX] = static_cast<greg_t>(value & 0xFFFF'FFFF);
  registers[REG_RDX] = static_cast<greg_t>(value >> 32);
  if (names_core) {
    registers[REG_RCX] = 0;
  }
  registers[REG_RIP] += std::ssize(names_core ? rdtscp_code : rdtsc_code);
  return true;
}
// NOLINTEND(performance-no-int-to-ptr)

#else

bool executable_reads_cycle_counter() { return false; }
std::uint64_t execute_rdtsc() { return 0; }
bool step_over_counter_instruction(ucontext_t& /*context*/,
                                   std::uint64_t (* /*read*/)(const void* instruction)) {
  return false;
}

#endif

}  // namespace mupi::shim
