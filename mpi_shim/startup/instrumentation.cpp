#include "mpi_shim/startup/instrumentation.hpp"

#include <sys/gmon.h>
#include <sys/syscall.h>

#include <string_view>
#include <utility>

#include "libmupi/config_environment.hpp"
#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/own_work.hpp"

#pragma GCC visibility push(default)
extern "C" {
void moncontrol(int is_on);
[[gnu::weak]] void __asan_init();
[[gnu::weak]] void __tsan_init();
[[gnu::weak]] void __msan_init();
}
#pragma GCC visibility pop

namespace mupi::shim {
namespace {

bool is_profiling = false;
bool has_profiled_from_start = false;  // A shared library's constructor has begun it.

bool starts_with(const volatile char* text, const char* start) {
  for (; *start != '\0' && *text == *start; ++start) {
    ++text;
  }
  return *start == '\0';
}

void call_kernel([[maybe_unused]] long number, [[maybe_unused]] long first,
                 [[maybe_unused]] const void* second = nullptr, [[maybe_unused]] long third = 0) {
#ifdef __x86_64__
  asm volatile("syscall"
               : "+a"(number)
               : "D"(first), "S"(second), "d"(third)
               : "rcx", "r11", "memory");
#endif
}

// A sanitizer's shadow memory would not follow a rank's stack and globals. It wakes at any call of
// libc's and complains of the shim, so this comes before all other constructors and makes none.
[[gnu::constructor(101)]] void refuse_sanitizers(int /*argc*/, char** /*argv*/,
                                                 char** environment) {
  if (__asan_init == nullptr && __tsan_init == nullptr && __msan_init == nullptr) {
    return;
  }
  constexpr std::string_view message =
      "mupi: a program built with a sanitizer cannot be simulated; build it without -fsanitize, "
      "and run mupirun valgrind PROGRAM\n";
  for (; *environment != nullptr; ++environment) {
    if (starts_with(*environment, config_variable)) {
      call_kernel(SYS_write, 2, message.data(), std::ssize(message));
      call_kernel(SYS_exit_group, 126);
    }
  }
}

}  // namespace

void resume_gprof_sampling() {
  if (has_profiled_from_start) {
    moncontrol(0);
    moncontrol(1);
  }
}

void write_gprof_profile() {
  if (is_profiling) {
    next<::_mcleanup>("_mcleanup")();
  }
}

#pragma GCC visibility push(default)
extern "C" {

void __monstartup(u_long start, u_long end) noexcept {
  has_profiled_from_start = has_profiled_from_start || !in_program();
  if (!in_program() || !std::exchange(is_profiling, true)) {
    const ProgramCall call("monstartup");
    next<__monstartup>("__monstartup")(start, end);
  }
}

void _mcleanup() noexcept {
  if (!in_program()) {
    next<::_mcleanup>("_mcleanup")();
  }
}

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim
