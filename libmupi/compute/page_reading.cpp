#include "libmupi/compute/page_reading.hpp"

#include <ucontext.h>

#include "engine/valgrind.hpp"

extern "C" {
[[gnu::visibility("hidden")]] void mupi_read_page(std::uintptr_t page);
[[gnu::visibility("hidden")]] extern const char mupi_page_load[], mupi_page_done[];
}

asm(R"(
  .pushsection .text
  .globl mupi_read_page, mupi_page_load, mupi_page_done
  .hidden mupi_read_page, mupi_page_load, mupi_page_done
  .type mupi_read_page, @function
  .p2align 5
mupi_read_page:
  .cfi_startproc
  lea 4096(%rdi), %rsi
mupi_page_load:
  movzbl (%rdi), %eax
  add $64, %rdi
  cmp %rsi, %rdi
  jne mupi_page_load
mupi_page_done:
  ret
  .cfi_endproc
  .size mupi_read_page, . - mupi_read_page
  .popsection
)");

namespace mupi::compute {

// Valgrind would report the reading of freed blocks, and its times mean nothing anyway.
void read_page(std::uintptr_t page) {
  if (!engine::valgrind::is_running) {
    mupi_read_page(page);
  }
}

bool skip_failed_page_read(void* context) {
  greg_t& instruction = static_cast<ucontext_t*>(context)->uc_mcontext.gregs[REG_RIP];
  if (instruction != reinterpret_cast<greg_t>(mupi_page_load)) {
    return false;
  }
  instruction = reinterpret_cast<greg_t>(mupi_page_done);
  return true;
}

}  // namespace mupi::compute
