// Passes on the calls that get memory, and notes whose it is, so that the cache can be warmed with
// a rank's data. The allocator is still the next one in the process, such as libc's or jemalloc,
// but for what is folded.
#include <malloc.h>
#include <sys/mman.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <cstring>

#include "libmupi/compute/allocations.hpp"
#include "libmupi/datatype/folded_addresses.hpp"
#include "mpi_shim/libc/folding.hpp"
#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/startup/program.hpp"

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

// What libc gets for itself, such as a stream's buffer, must keep its contents.
[[gnu::always_inline]] inline bool folds(std::size_t bytes) {
  return bytes >= least_folded_bytes && in_program() && !is_libc_code(__builtin_return_address(0));
}

void* move_block(void* block, std::size_t bytes, bool to_folded) {
  void* moved = to_folded ? allocate_folded(bytes, 1) : std::malloc(bytes);
  if (moved != nullptr && block != nullptr) {
    std::memcpy(moved, block, std::min(bytes, malloc_usable_size(block)));
    std::free(block);
  }
  return moved;
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

void* malloc(std::size_t bytes) noexcept {
  return folds(bytes) ? allocate_folded(bytes, 1) : allocate<malloc>("malloc", bytes, bytes);
}

void free(void* block) noexcept {
  if (is_folded(block)) [[unlikely]] {
    release_folded(block);
  } else {
    next<free>("free")(block);
  }
}

std::size_t malloc_usable_size(void* block) noexcept {
  return is_folded(block) ? folded_size(block)
                          : next<malloc_usable_size>("malloc_usable_size")(block);
}

void* calloc(std::size_t count, std::size_t size) noexcept {
  if (std::size_t bytes = 0; !__builtin_mul_overflow(count, size, &bytes) && folds(bytes)) {
    void* block = allocate_folded(bytes, 1);
    return block != nullptr ? std::memset(block, 0, bytes) : nullptr;
  }
  return allocate<calloc>("calloc", count * size, count, size);
}

void* realloc(void* block, std::size_t bytes) noexcept {
  if (const bool to_folded = folds(bytes); to_folded || is_folded(block)) [[unlikely]] {
    return move_block(block, bytes, to_folded);
  }
  return allocate<realloc>("realloc", bytes, block, bytes);
}

void* aligned_alloc(std::size_t alignment, std::size_t bytes) noexcept {
  return folds(bytes) ? allocate_folded(bytes, alignment)
                      : allocate<aligned_alloc>("aligned_alloc", bytes, alignment, bytes);
}

void* memalign(std::size_t alignment, std::size_t bytes) noexcept {
  return folds(bytes) ? allocate_folded(bytes, alignment)
                      : allocate<memalign>("memalign", bytes, alignment, bytes);
}

int posix_memalign(void** block, std::size_t alignment, std::size_t bytes) noexcept {
  if (folds(bytes)) {
    *block = allocate_folded(bytes, alignment);
    return *block != nullptr ? 0 : ENOMEM;
  }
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
