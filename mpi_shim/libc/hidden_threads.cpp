// In these functions glibc starts threads or children without passing the shim. Those would inherit
// the trap on the cycle counter with no handler for it, and die when they read a clock.
#include <aio.h>
#include <mqueue.h>
#include <netdb.h>
#include <wordexp.h>

#include <csignal>
#include <ctime>

#include "mpi_shim/libc/cycle_counter.hpp"
#include "mpi_shim/libc/next.hpp"

namespace mupi::shim {
namespace {

template <auto& Function>
int untrapped(const char* name, auto... arguments) {
  const HostCycleCounter counter;
  return next<Function>(name)(arguments...);
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

int aio_read(aiocb* request) noexcept { return untrapped<aio_read>("aio_read", request); }

int aio_write(aiocb* request) noexcept { return untrapped<aio_write>("aio_write", request); }

int aio_fsync(int operation, aiocb* request) noexcept {
  return untrapped<aio_fsync>("aio_fsync", operation, request);
}

int lio_listio(int mode, aiocb* const requests[], int count, sigevent* notice) noexcept {
  return untrapped<lio_listio>("lio_listio", mode, requests, count, notice);
}

int aio_read64(aiocb64* request) noexcept { return untrapped<aio_read64>("aio_read64", request); }

int aio_write64(aiocb64* request) noexcept {
  return untrapped<aio_write64>("aio_write64", request);
}

int aio_fsync64(int operation, aiocb64* request) noexcept {
  return untrapped<aio_fsync64>("aio_fsync64", operation, request);
}

int lio_listio64(int mode, aiocb64* const requests[], int count, sigevent* notice) noexcept {
  return untrapped<lio_listio64>("lio_listio64", mode, requests, count, notice);
}

int mq_notify(mqd_t queue, const sigevent* notice) noexcept {
  return untrapped<mq_notify>("mq_notify", queue, notice);
}

int getaddrinfo_a(int mode, gaicb* requests[], int count, sigevent* notice) {
  return untrapped<getaddrinfo_a>("getaddrinfo_a", mode, requests, count, notice);
}

int wordexp(const char* text, wordexp_t* words, int flags) {
  return untrapped<wordexp>("wordexp", text, words, flags);
}

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim
