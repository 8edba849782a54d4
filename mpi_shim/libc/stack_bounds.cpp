#include "mpi_shim/libc/stack_bounds.hpp"

#include <pthread.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include <algorithm>
#include <stdexcept>

#include "engine/remapped_region.hpp"
#include "mpi_shim/libc/names.hpp"
#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/threads/program_thread.hpp"

namespace mupi::shim {
namespace {

constexpr std::string_view stack_end_name = "__libc_stack_end";

// In place of the loader's, which goes on using its own.
void* stack_end = nullptr;
pthread_t rank_thread;

std::span<std::byte> rank_stack() { return simulation().fibers().memory().stack(); }

// The limit counts from the end, and so must not reach past the start.
std::span<std::byte> promised_stack() {
  const std::size_t size = simulation().config().stack_size;
  return {static_cast<std::byte*>(stack_end) - size, size};
}

}  // namespace

std::pair<std::uintptr_t, std::uintptr_t> stack_range() {
  const auto start = reinterpret_cast<std::uintptr_t>(rank_stack().data());
  return {start, engine::round_up_to_page(start + rank_stack().size())};
}

void give_rank_stack_to(const LoadedObjects::List& objects) {
  if (stack_end == nullptr) {
    stack_end = reinterpret_cast<void*>(stack_range().second);
    rank_thread = pthread_self();
  }
  for (const ElfObject* object : objects) {
    if (object->needs_executable_stack() && mprotect(rank_stack().data(), rank_stack().size(),
                                                     PROT_READ | PROT_WRITE | PROT_EXEC) != 0) {
      throw std::runtime_error(
          "the program needs an executable stack, which the host does not allow");
    }
    if (void* copy = object->address_of(stack_end_name)) {
      object->overwrite(copy, stack_end);
    } else if (object->mentions(stack_end_name)) {
      object->rebind_references([](std::string_view name) -> void* {
        return name == stack_end_name ? &stack_end : nullptr;
      });
    }
  }
}

#pragma GCC visibility push(default)
extern "C" {

int pthread_getattr_np(pthread_t thread, pthread_attr_t* settings) noexcept {
  if (const ProgramThread* side = find_side_thread(thread)) {
    pthread_attr_init(settings);
    pthread_attr_setdetachstate(
        settings, side->is_detached ? PTHREAD_CREATE_DETACHED : PTHREAD_CREATE_JOINABLE);
    return pthread_attr_setstack(settings, side->space().stack().data(),
                                 side->space().stack().size());
  }
  if (!in_rank_or_offspring() || pthread_equal(thread, rank_thread) == 0) {
    return next<::pthread_getattr_np>("pthread_getattr_np")(thread, settings);
  }
  pthread_attr_init(settings);
  return pthread_attr_setstack(settings, promised_stack().data(), promised_stack().size());
}

int prlimit(pid_t process, __rlimit_resource resource, const rlimit* wanted,
            rlimit* former) noexcept {
  const int result = next<::prlimit>("prlimit")(is_own_process_id(process) ? 0 : process, resource,
                                                wanted, former);
  if (result == 0 && resource == RLIMIT_STACK && former != nullptr && in_program() &&
      (process == 0 || is_own_process_id(process))) {
    former->rlim_cur = promised_stack().size();
    former->rlim_max = std::max(former->rlim_max, former->rlim_cur);
  }
  return result;
}

int getrlimit(int resource, rlimit* limit) noexcept {
  return prlimit(0, static_cast<__rlimit_resource>(resource), nullptr, limit);
}

int getrlimit64(int resource, rlimit64* limit) noexcept {
  return getrlimit(resource, reinterpret_cast<rlimit*>(limit));
}

int prlimit64(pid_t process, __rlimit_resource resource, const rlimit64* wanted,
              rlimit64* former) noexcept {
  return prlimit(process, resource, reinterpret_cast<const rlimit*>(wanted),
                 reinterpret_cast<rlimit*>(former));
}

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim
