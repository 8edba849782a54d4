// These walk the heap of all the worker's ranks, so their time would grow with the job. A rank is
// not charged for them.
#include <malloc.h>

#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/own_work.hpp"

namespace mupi::shim {
namespace {

template <auto& Function>
auto uncharged(const char* name, auto... arguments) {
  const OwnWork own;
  return next<Function>(name)(arguments...);
}

}  // namespace

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
#pragma GCC visibility push(default)
extern "C" {

struct mallinfo mallinfo() noexcept { return uncharged<::mallinfo>("mallinfo"); }
struct mallinfo2 mallinfo2() noexcept { return uncharged<::mallinfo2>("mallinfo2"); }
void malloc_stats() noexcept { uncharged<::malloc_stats>("malloc_stats"); }
int malloc_trim(std::size_t kept) noexcept { return uncharged<::malloc_trim>("malloc_trim", kept); }

int malloc_info(int options, FILE* stream) noexcept {
  return uncharged<::malloc_info>("malloc_info", options, stream);
}

}  // extern "C"
#pragma GCC visibility pop
#pragma GCC diagnostic pop

}  // namespace mupi::shim
