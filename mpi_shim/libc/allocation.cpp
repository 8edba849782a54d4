// Passes on the calls that get memory, and notes whose it is, so that the cache can be warmed with
// a rank's data. The allocator is still the next one in the process, such as libc's or jemalloc.
#include <malloc.h>
#include <sys/mman.h>

#include <cstdlib>

#include "libmupi/compute/allocations.hpp"
#include "mpi_shim/libc/next.hpp"

namespace mupi::shim {
namespace {

void* noted(void* block, std::size_t bytes) {
  if (block != nullptr && block != MAP_FAILED) {
    compute::note_allocation(block, bytes);
  }
  return block;
}

template <auto& Function>
[[gnu::always_inline]] inline void* allocate(const char* name, std::size_t bytes,
                                             auto... arguments) {
  const auto real = next<Function>(name);
  return compute::allocations_go_to == nullptr ? real(arguments...)
                                               : noted(real(arguments...), bytes);
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

void* malloc(std::size_t bytes) noexcept { return allocate<malloc>("malloc", bytes, bytes); }

void* calloc(std::size_t count, std::size_t size) noexcept {
  return allocate<calloc>("calloc", count * size, count, size);
}

void* realloc(void* block, std::size_t bytes) noexcept {
  return allocate<realloc>("realloc", bytes, block, bytes);
}

void* aligned_alloc(std::size_t alignment, std::size_t bytes) noexcept {
  return allocate<aligned_alloc>("aligned_alloc", bytes, alignment, bytes);
}

void* memalign(std::size_t alignment, std::size_t bytes) noexcept {
  return allocate<memalign>("memalign", bytes, alignment, bytes);
}

int posix_memalign(void** block, std::size_t alignment, std::size_t bytes) noexcept {
  const int error = next<posix_memalign>("posix_memalign")(block, alignment, bytes);
  if (error == 0 && compute::allocations_go_to != nullptr) {
    noted(*block, bytes);
  }
  return error;
}

void* mmap(void* place, std::size_t bytes, int access, int flags, int file, off_t offset) noexcept {
  return allocate<mmap>("mmap", bytes, place, bytes, access, flags, file, offset);
}
void* mmap64(void* place, std::size_t bytes, int access, int flags, int file,
             off_t offset) noexcept {
  return mmap(place, bytes, access, flags, file, offset);
}

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim
