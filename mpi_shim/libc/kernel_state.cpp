#include "mpi_shim/libc/kernel_state.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <clocale>
#include <cstdio>
#include <cstdlib>
#include <optional>
#include <string>

#include "mpi_shim/libc/descriptors.hpp"
#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/own_work.hpp"
#include "mpi_shim/libc/parked_files.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/libc/stream_buffering.hpp"

namespace mupi::shim {
namespace {

constexpr int inherited = -1;
constexpr int closed_by_rank = -2;

// These go round the shim's own versions, which would take them for the rank's.
int keep_copy(int descriptor) {
  return static_cast<int>(syscall(SYS_fcntl, descriptor, F_DUPFD_CLOEXEC, 3));
}
int open_for_worker(const char* path, int flags) {
  return static_cast<int>(syscall(SYS_openat, AT_FDCWD, path, flags | O_CLOEXEC));
}

struct KernelState {
  KernelState();
  KernelState(const KernelState&) = delete;
  KernelState& operator=(const KernelState&) = delete;
  ~KernelState();

  // A name and not a descriptor, of which a million ranks could not each have one.
  std::string directory;  // Empty for the worker's.
  std::string locale;     // Likewise.
  std::optional<mode_t> mask;
  std::array<int, 3> sources{inherited, inherited, inherited};  // Or a copy that the rank owns.
};

// The worker's own state, and whose is in place.
struct Host {
  int directory = -1;
  mode_t mask = 0;
  std::array<int, 3> descriptors{};
  int null_device = -1;
  bool switching = false;
  std::size_t states = 0;  // With only the switch's own, no rank's need be looked for.

  std::string applied_directory;
  std::string applied_locale;
  mode_t applied_mask = 0;
  std::array<int, 3> applied_descriptors{};
};

Host host;

void release_source(int source) {
  if (source >= 0) {
    std::ranges::replace(host.applied_descriptors, source, -1);  // Its number may come again.
    syscall(SYS_close, source);
  }
}

KernelState::KernelState() { ++host.states; }

KernelState::~KernelState() {
  --host.states;
  std::ranges::for_each(sources, release_source);
}

void apply_descriptors(Rank rank, const KernelState& state) {
  release_held_output();
  for (int descriptor = 0; descriptor < 3; ++descriptor) {
    int source = state.sources[descriptor];
    if (source == closed_by_rank) {
      source = host.directory;
    } else if (source == inherited) {
      source =
          descriptor == STDIN_FILENO && rank != 0 ? host.null_device : host.descriptors[descriptor];
    }
    if (std::exchange(host.applied_descriptors[descriptor], source) != source) {
      syscall(SYS_dup3, source, descriptor, 0);
      forget_stream_error(descriptor);
    }
  }
}

void apply_kernel_state(Rank rank, const KernelState& state) {
  apply_descriptors(rank, state);
  if (host.applied_directory != state.directory) {
    host.applied_directory = state.directory;
    const long result = state.directory.empty() ? syscall(SYS_fchdir, host.directory)
                                                : syscall(SYS_chdir, state.directory.c_str());
    if (result != 0) {
      syscall(SYS_chdir, "/proc/self/fd");  // Like one that was removed, it takes no new files.
    }
  }
  if (host.applied_locale != state.locale) {
    host.applied_locale = state.locale;
    next<::setlocale>("setlocale")(LC_ALL, state.locale.empty() ? "C" : state.locale.c_str());
  }
  if (const mode_t mask = state.mask.value_or(host.mask); mask != host.applied_mask) {
    syscall(SYS_umask, host.applied_mask = mask);
  }
}

class KernelSwitch final : public engine::Swappable {
  void store(engine::ProcessId /*index*/) override {
    park_files(simulation().rank());
    std::ranges::replace_if(host.applied_descriptors, is_parkable, -1);  // The next rank's differ.
  }
  void discard(engine::ProcessId index) override { store(index); }
  void load(engine::ProcessId /*index*/) override {
    restore_files(simulation().rank());
    const Process* process = host.states > 1 ? find_process(simulation().rank()) : nullptr;
    const KernelState* state = process != nullptr ? process->find<KernelState>() : nullptr;
    apply_kernel_state(simulation().rank(), state != nullptr ? *state : untouched_);
  }

  KernelState untouched_;
};

KernelState& own_kernel_state() {
  switch_kernel_state();
  return *own_part<KernelState>();
}

void set_source(int descriptor, int source) {
  const OwnWork uncharged;
  KernelState& state = own_kernel_state();
  release_source(std::exchange(state.sources.at(descriptor), source));
  apply_descriptors(simulation().rank(), state);
}

int note_new_directory(int result) {
  if (result == 0 && in_program()) {
    const OwnWork uncharged;
    const std::unique_ptr<char, decltype(&std::free)> name(getcwd(nullptr, 0), std::free);
    host.applied_directory = name ? name.get() : "/proc/self/fd";
    own_kernel_state().directory = host.applied_directory;
  }
  return result;
}

}  // namespace

void switch_kernel_state() {
  if (!std::exchange(host.switching, true)) {
    simulation().fibers().memory().attach(std::make_unique<KernelSwitch>());
  }
}

void keep_kernel_state() {
  host.directory = open_for_worker(".", O_PATH);
  host.null_device = open_for_worker("/dev/null", O_RDONLY);
  host.applied_mask = host.mask = umask(0);
  umask(host.mask);
  host.descriptors = {keep_copy(STDIN_FILENO), keep_copy(STDOUT_FILENO), keep_copy(STDERR_FILENO)};
  host.applied_descriptors = host.descriptors;
  apply_descriptors(simulation().engine().first_local(), {});
}

void separate_standard_input() {
  if (simulation().engine().is_local(0) && !host.switching) {
    switch_kernel_state();
    apply_descriptors(std::max(simulation().rank(), 0), {});
  }
}

void restore_kernel_state() { apply_kernel_state(0, {}); }

int replace_standard_descriptor(int descriptor, int source) {
  const int copy = parkable(checked_for_limit(keep_copy(source)));
  if (copy < 0) {
    return -1;
  }
  set_source(descriptor, copy);
  return descriptor;
}

int close_standard_descriptor(int descriptor) {
  if (own_kernel_state().sources.at(descriptor) == closed_by_rank) {
    errno = EBADF;
    return -1;
  }
  set_source(descriptor, closed_by_rank);
  return 0;
}

int closed_standard_descriptor() {
  if (const auto* state = in_program() ? find_own_part<KernelState>() : nullptr) {
    const auto* found = std::ranges::find(state->sources, closed_by_rank);
    return found != state->sources.end() ? static_cast<int>(found - state->sources.begin()) : -1;
  }
  return -1;
}

#pragma GCC visibility push(default)
extern "C" {

int chdir(const char* path) noexcept { return note_new_directory(next<chdir>("chdir")(path)); }

int fchdir(int directory) noexcept { return note_new_directory(next<fchdir>("fchdir")(directory)); }

char* setlocale(int category, const char* name) noexcept {
  const auto set = next<::setlocale>("setlocale");
  if (name == nullptr || !in_program()) {
    return set(category, name);
  }
  if (set(category, name) == nullptr) {
    return nullptr;
  }
  const std::string_view all = set(LC_ALL, nullptr);
  if (const std::string_view own = all == "C" ? "" : all; own != host.applied_locale) {
    own_kernel_state().locale = host.applied_locale = own;
  }
  return set(category, nullptr);
}

mode_t umask(mode_t mask) noexcept {
  if (in_program()) {
    own_kernel_state().mask = host.applied_mask = mask & ACCESSPERMS;
  }
  return next<umask>("umask")(mask);
}

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim
