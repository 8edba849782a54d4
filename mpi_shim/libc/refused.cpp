// The functions of libc that would act on all of a worker's ranks, and cannot be made one rank's.
#include <fmt/core.h>
#include <sched.h>
#include <unistd.h>

#include "libmupi/process/fault.hpp"
#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/process.hpp"

namespace mupi::shim {
namespace {

template <auto& Function>
int refused(const char* name, auto... arguments) {
  if (in_program()) {
    end_run(fmt::format("{} called {}, which mupi refuses: the rank shares its process with others",
                        running_rank_text(), name));
  }
  return next<Function>(name)(arguments...);
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

int daemon(int keeps_directory, int keeps_streams) noexcept {
  return refused<::daemon>("daemon", keeps_directory, keeps_streams);
}
int chroot(const char* path) noexcept { return refused<::chroot>("chroot", path); }
int unshare(int flags) noexcept { return refused<::unshare>("unshare", flags); }
int setns(int file, int kind) noexcept { return refused<::setns>("setns", file, kind); }
int close_range(unsigned first, unsigned last, int flags) noexcept {
  return refused<::close_range>("close_range", first, last, flags);
}

void closefrom(int first) noexcept {
  if (in_program()) {
    refused<::close_range>("closefrom", 0U, 0U, 0);
  }
  next<::closefrom>("closefrom")(first);
}

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim
