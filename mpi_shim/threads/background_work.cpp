// In these functions glibc would start kernel threads of its own, which would see whichever rank's
// memory was in place. So their work is done at once, or by a thread of the rank's.
#include <aio.h>
#include <fmt/core.h>
#include <mqueue.h>
#include <netdb.h>
#include <pthread.h>
#include <unistd.h>
#include <wordexp.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <limits>
#include <span>

#include "libmupi/process/fault.hpp"
#include "mpi_shim/libc/cycle_counter.hpp"
#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/virtual_time.hpp"
#include "mpi_shim/threads/program_thread.hpp"
#include "mpi_shim/threads/timed_waits.hpp"

namespace mupi::shim {
namespace {

// Otherwise they would inherit the trap on the cycle counter, and die when they read a clock.
template <auto& Function>
int untrapped(const char* name, auto... arguments) {
  const HostCycleCounter counter;
  return next<Function>(name)(arguments...);
}

// Those that wait for a request are woken here.
constexpr char any_request_ended = 0;

template <class Work>
bool start_detached(Work work) {
  Work* kept = std::make_unique<Work>(std::move(work)).release();
  pthread_t thread{};
  const auto run = [](void* argument) -> void* {
    (*std::unique_ptr<Work>(static_cast<Work*>(argument)))();
    return nullptr;
  };
  if (pthread_create(&thread, nullptr, run, kept) != 0) {
    std::default_delete<Work>()(kept);
    return false;
  }
  pthread_detach(thread);
  return true;
}

void give_notice(const sigevent& notice) {
  if (notice.sigev_notify == SIGEV_SIGNAL) {
    sigqueue(getpid(), notice.sigev_signo, notice.sigev_value);
  } else if (notice.sigev_notify == SIGEV_THREAD) {
    start_detached([notice] { notice.sigev_notify_function(notice.sigev_value); });
  }
}

bool has_position(int descriptor) { return lseek(descriptor, 0, SEEK_CUR) >= 0 || errno != ESPIPE; }

// glibc's aio_error() and aio_return() read the outcome from the request.
void carry_out(aiocb& request, int operation) {
  const int file = request.aio_fildes;
  void* bytes = const_cast<void*>(request.aio_buf);
  ssize_t result = 0;
  if (operation == LIO_READ) {
    result = has_position(file) ? pread(file, bytes, request.aio_nbytes, request.aio_offset)
                                : read(file, bytes, request.aio_nbytes);
  } else if (operation == LIO_WRITE) {
    result = has_position(file) ? pwrite(file, bytes, request.aio_nbytes, request.aio_offset)
                                : write(file, bytes, request.aio_nbytes);
  } else {
    result = fsync(file);
  }
  const sigevent notice = request.aio_sigevent;
  request.__return_value = result;
  request.__error_code = result < 0 ? errno : 0;
  if (threads::Scheduler* scheduler = own_scheduler()) {
    const CallScope scope("aio_return");
    scheduler->wake(&any_request_ended);
  }
  give_notice(notice);
}

// A pipe or a socket may not be ready until the rank has done more.
int submit(aiocb& request, int operation) {
  request.__error_code = EINPROGRESS;
  if (has_position(request.aio_fildes)) {
    carry_out(request, operation);
  } else if (!start_detached([&request, operation] { carry_out(request, operation); })) {
    errno = request.__error_code = EAGAIN;
    return -1;
  }
  return 0;
}

bool is_under_way(const aiocb* request) { return request->__error_code == EINPROGRESS; }

int submit_list(int mode, std::span<aiocb* const> requests, const sigevent* notice) {
  std::vector<aiocb*> wanted;
  std::ranges::copy_if(requests, std::back_inserter(wanted), [](const aiocb* each) {
    return each != nullptr && each->aio_lio_opcode != LIO_NOP;
  });
  for (aiocb* each : wanted) {
    submit(*each, each->aio_lio_opcode);
  }
  const auto await_all = [wanted] {
    for (const aiocb* each : wanted) {
      aio_suspend(&each, 1, nullptr);
    }
  };
  if (mode == LIO_WAIT) {
    await_all();
    const bool has_failed = std::ranges::any_of(wanted, &aiocb::__error_code);
    errno = has_failed ? EIO : errno;
    return has_failed ? -1 : 0;
  }
  if (notice != nullptr && std::ranges::any_of(wanted, is_under_way)) {
    start_detached([await_all, kept = *notice] {
      await_all();
      give_notice(kept);
    });
  } else if (notice != nullptr) {
    give_notice(*notice);
  }
  return 0;
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

int aio_read(aiocb* request) noexcept {
  return in_program() ? submit(*request, LIO_READ) : untrapped<::aio_read>("aio_read", request);
}

int aio_write(aiocb* request) noexcept {
  return in_program() ? submit(*request, LIO_WRITE) : untrapped<::aio_write>("aio_write", request);
}

int aio_fsync(int operation, aiocb* request) noexcept {
  return in_program() ? submit(*request, LIO_NOP)
                      : untrapped<::aio_fsync>("aio_fsync", operation, request);
}

int lio_listio(int mode, aiocb* const requests[], int count, sigevent* notice) noexcept {
  return in_program() && count >= 0
             ? submit_list(mode, {requests, static_cast<std::size_t>(count)}, notice)
             : untrapped<::lio_listio>("lio_listio", mode, requests, count, notice);
}

int aio_error(const aiocb* request) noexcept {
  if (own_scheduler() != nullptr && is_under_way(request)) {
    sched_yield();
  }
  return next<::aio_error>("aio_error")(request);
}

int aio_suspend(const aiocb* const requests[], int count, const timespec* limit) {
  threads::Scheduler* scheduler = own_scheduler();
  if (scheduler == nullptr || count <= 0) {
    return next<::aio_suspend>("aio_suspend")(requests, count, limit);
  }
  const CallScope scope("aio_suspend");
  const Time deadline =
      limit != nullptr ? deadline_after(seconds_between({}, *limit)) : Time::never();
  const auto has_ended = [](const aiocb* each) { return each != nullptr && !is_under_way(each); };
  while (std::none_of(requests, requests + count, has_ended)) {
    if (!scheduler->wait(&any_request_ended, deadline)) {
      errno = EAGAIN;
      return -1;
    }
  }
  return 0;
}

int aio_cancel(int descriptor, aiocb* request) noexcept {
  return in_program() && request != nullptr && is_under_way(request)
             ? AIO_NOTCANCELED
             : next<::aio_cancel>("aio_cancel")(descriptor, request);
}

// On a 64-bit system these are the same functions.
int aio_read64(aiocb64* request) noexcept { return aio_read(reinterpret_cast<aiocb*>(request)); }
int aio_write64(aiocb64* request) noexcept { return aio_write(reinterpret_cast<aiocb*>(request)); }
int aio_fsync64(int operation, aiocb64* request) noexcept {
  return aio_fsync(operation, reinterpret_cast<aiocb*>(request));
}
int lio_listio64(int mode, aiocb64* const requests[], int count, sigevent* notice) noexcept {
  return lio_listio(mode, reinterpret_cast<aiocb* const*>(requests), count, notice);
}
int aio_error64(const aiocb64* request) noexcept {
  return aio_error(reinterpret_cast<const aiocb*>(request));
}
int aio_suspend64(const aiocb64* const requests[], int count, const timespec* limit) {
  return aio_suspend(reinterpret_cast<const aiocb* const*>(requests), count, limit);
}
int aio_cancel64(int descriptor, aiocb64* request) noexcept {
  return aio_cancel(descriptor, reinterpret_cast<aiocb*>(request));
}

int mq_notify(mqd_t queue, const sigevent* notice) noexcept {
  if (in_program() && notice != nullptr && notice->sigev_notify == SIGEV_THREAD) {
    end_run(fmt::format(
        "{} called mq_notify with SIGEV_THREAD, which mupi refuses: that thread would run while "
        "other ranks do",
        running_rank_text()));
  }
  return untrapped<::mq_notify>("mq_notify", queue, notice);
}

int getaddrinfo_a(int mode, gaicb* requests[], int count, sigevent* notice) {
  if (!in_program()) {
    return untrapped<::getaddrinfo_a>("getaddrinfo_a", mode, requests, count, notice);
  }
  for (gaicb* each : std::span(requests, std::max(count, 0))) {
    if (each != nullptr) {
      each->__return =
          getaddrinfo(each->ar_name, each->ar_service, each->ar_request, &each->ar_result);
    }
  }
  if (mode == GAI_NOWAIT && notice != nullptr) {
    give_notice(*notice);
  }
  return 0;
}

int wordexp(const char* text, wordexp_t* words, int flags) {
  return untrapped<::wordexp>("wordexp", text, words, flags);
}

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim
