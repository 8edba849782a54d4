#include "mpi_shim/threads/machine_code.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <string>
#include <string_view>

#include "engine/remapped_region.hpp"

// These two keep the registers that their callers expect to find, and can be unwound through.
//
// mupi_enter has the hook in r10, and its data in r11.
// mupi_system_call has the hook in r11. Its return address lies under the red zone.
asm(R"(
  .text
  .hidden mupi_enter, mupi_system_call
  .type mupi_enter, @function
mupi_enter:
  .cfi_startproc
  sub $56, %rsp
  .cfi_adjust_cfa_offset 56
  mov %rdi, 0(%rsp); mov %rsi, 8(%rsp); mov %rdx, 16(%rsp)
  mov %rcx, 24(%rsp); mov %r8, 32(%rsp); mov %r9, 40(%rsp)
  mov %r11, %rdi; mov %rsp, %rsi; mov 56(%rsp), %rdx
  call *%r10
  mov 0(%rsp), %rdi; mov 8(%rsp), %rsi; mov 16(%rsp), %rdx
  mov 24(%rsp), %rcx; mov 32(%rsp), %r8; mov 40(%rsp), %r9
  add $56, %rsp
  .cfi_adjust_cfa_offset -56
  jmp *%rax
  .cfi_endproc
  .size mupi_enter, . - mupi_enter

  .type mupi_system_call, @function
mupi_system_call:
  .cfi_startproc
  .cfi_def_cfa_offset 136
  .cfi_offset 16, -136
  push %rbp
  .cfi_def_cfa_offset 144
  .cfi_offset 6, -144
  mov %rsp, %rbp
  .cfi_def_cfa_register 6
  sub $304, %rsp
  and $-16, %rsp
  mov %rdi, 0(%rsp); mov %rsi, 8(%rsp); mov %rdx, 16(%rsp)
  mov %r10, 24(%rsp); mov %r8, 32(%rsp); mov %r9, 40(%rsp)
  .irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15
  movaps %xmm\n, 48+16*\n(%rsp)
  .endr
  mov %rax, %rdi; mov %rsp, %rsi; mov 8(%rbp), %rdx
  call *%r11
  .irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15
  movaps 48+16*\n(%rsp), %xmm\n
  .endr
  mov 0(%rsp), %rdi; mov 8(%rsp), %rsi; mov 16(%rsp), %rdx
  mov 24(%rsp), %r10; mov 32(%rsp), %r8; mov 40(%rsp), %r9
  leave
  .cfi_def_cfa 7, 136
  .cfi_restore 6
  cmp $-38, %rax
  ret $128
  .cfi_endproc
  .size mupi_system_call, . - mupi_system_call
)");

extern "C" [[gnu::visibility("hidden")]] void mupi_enter();
extern "C" [[gnu::visibility("hidden")]] void mupi_system_call();

namespace mupi::shim {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t chunk_bytes = std::size_t{64} << 10;
constexpr std::ptrdiff_t reach_of_a_jump = std::ptrdiff_t{1} << 30;  // With room to spare.

// Instructions. Those that load a register, and the far jump, are followed by an address.
constexpr std::string_view load_rcx = "\x48\xb9";
constexpr std::string_view load_rsi = "\x48\xbe";
constexpr std::string_view load_r10 = "\x49\xba";
constexpr std::string_view load_r11 = "\x49\xbb";
constexpr std::string_view far_jump = "\xff\x25\0\0\0\0"sv;
constexpr std::string_view push_rcx = "\x51";
constexpr std::string_view skip_red_zone = "\x48\x8d\x64\x24\x80";
constexpr std::string_view call_and_compare = "\x0f\x05\x48\x83\xf8\xda";
constexpr char near_jump = '\xe9';
constexpr char no_operation = '\x90';

template <class T>
std::string with(std::string_view instruction, T operand) {
  const auto bytes = std::bit_cast<std::array<char, sizeof(T)>>(operand);
  return std::string(instruction).append(bytes.data(), bytes.size());
}

void write_code(std::byte* place, std::string_view code) {
  const auto start = std::bit_cast<std::uintptr_t>(place) / engine::page_bytes();
  auto* page = std::bit_cast<std::byte*>(start * engine::page_bytes());
  const std::size_t length = (place - page) + code.size();
  if (mprotect(page, length, PROT_READ | PROT_WRITE) != 0) {
    throw std::runtime_error("the host does not let mupi change the OpenMP library's code");
  }
  std::memcpy(place, code.data(), code.size());
  mprotect(page, length, PROT_READ | PROT_EXEC);
}

// Anywhere if `near` is null. Otherwise the free addresses around it are tried, the nearest first.
std::byte* map_chunk(const std::byte* near) {
  const auto middle = std::bit_cast<std::intptr_t>(near) & -std::ptrdiff_t{chunk_bytes};
  const int flags = MAP_PRIVATE | MAP_ANONYMOUS | (near != nullptr ? MAP_FIXED_NOREPLACE : 0);
  for (std::ptrdiff_t distance = 0; distance < reach_of_a_jump;
       distance += std::ptrdiff_t{chunk_bytes} + (distance / 16 & -std::ptrdiff_t{chunk_bytes})) {
    for (const std::intptr_t place : {middle - distance, middle + distance}) {
      void* chunk = mmap(std::bit_cast<void*>(place), chunk_bytes, PROT_READ, flags, -1, 0);
      if (chunk != MAP_FAILED) {
        return static_cast<std::byte*>(chunk);
      }
    }
  }
  throw std::runtime_error("there is no room for mupi's code near the OpenMP library");
}

std::byte* place_code(std::string_view code, const std::byte* near = nullptr) {
  static std::span<std::byte> room;
  if (room.size() < code.size() ||
      (near != nullptr && std::abs(room.data() - near) > reach_of_a_jump + (1 << 28))) {
    // A sample of a running thread reads the bytes before its instruction.
    room = std::span(map_chunk(near), chunk_bytes).subspan(sizeof(void*));
  }
  std::byte* place = room.data();
  room = room.subspan(code.size());
  write_code(place, code);
  return place;
}

}  // namespace

void* make_entry(EntryHook hook, const void* data) {
  return place_code(with(load_r10, hook) + with(load_r11, data) + with(far_jump, &mupi_enter));
}

Body make_wrapped_body(void (*wrapper)(void*, Body), Body body) {
  return std::bit_cast<Body>(place_code(with(load_rsi, body) + with(far_jump, wrapper)));
}

// A system call may change rcx and r11, so those are free.
int divert_system_calls(std::span<std::byte> code, SystemCallHook hook) {
  const std::string_view text(reinterpret_cast<const char*>(code.data()), code.size());
  int count = 0;
  for (std::size_t at = 0; (at = text.find(call_and_compare, at)) != std::string_view::npos;) {
    std::byte* site = code.data() + at;
    std::byte* after = site + call_and_compare.size();
    const std::byte* stub =
        place_code(std::string(skip_red_zone) + with(load_rcx, after) + std::string(push_rcx) +
                       with(load_r11, hook) + with(far_jump, &mupi_system_call),
                   site);
    write_code(site, no_operation + with({&near_jump, 1}, static_cast<std::int32_t>(stub - after)));
    ++count;
  }
  return count;
}

}  // namespace mupi::shim
