#include "mpi_shim/threads/openmp.hpp"

#include <dlfcn.h>
#include <fmt/core.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <bit>
#include <cerrno>
#include <map>
#include <set>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "libmupi/process/fault.hpp"
#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/own_work.hpp"
#include "mpi_shim/startup/program.hpp"
#include "mpi_shim/threads/machine_code.hpp"
#include "mpi_shim/threads/program_thread.hpp"

namespace mupi::shim {
namespace {

constexpr const char* openmp_call = "OpenMP";

// A region's or a task's first argument is the function that holds its body.
enum class Role : std::uint8_t { other, region, task, barrier };

struct RuntimeEntry {
  void* function;
  Role role;
  void* diverted = nullptr;
};

// Never destroyed. A process has at most one such library in use.
struct Runtime {
  const ElfObject* library = nullptr;
  int (*team_size)() = nullptr;
  std::map<std::string, RuntimeEntry, std::less<>> entries;
  absl::flat_hash_map<Body, Body> bodies;
  std::set<const ElfObject*> searched;  // For futex calls.
};

Runtime& runtime() {
  static Runtime* const only = std::make_unique<Runtime>().release();
  return *only;
}

// mupi_pause_measuring() before a region holds for all its threads.
struct RegionStart final : RankPart {
  std::uint8_t measuring_paused = 0;
};

bool is_one_of(std::string_view name, std::initializer_list<std::string_view> names) {
  return std::ranges::count(names, name) != 0;
}

// Nothing for a function that neither waits nor decides between threads.
std::optional<Role> role_of(std::string_view name) {
  if (name.starts_with("omp_")) {
    const bool is_locking = name.find("_lock") != std::string_view::npos &&
                            !name.starts_with("omp_init") && !name.starts_with("omp_destroy");
    return is_locking || name.starts_with("omp_fulfill") ? std::optional(Role::other)
                                                         : std::nullopt;
  }
  if (!name.starts_with("GOMP_") || name.starts_with("GOMP_offload") ||
      is_one_of(name, {"GOMP_alloc", "GOMP_free"})) {
    return std::nullopt;
  }
  if (is_one_of(name,
                {"GOMP_barrier", "GOMP_barrier_cancel", "GOMP_loop_end", "GOMP_loop_end_cancel",
                 "GOMP_sections_end", "GOMP_sections_end_cancel", "GOMP_parallel_end"})) {
    return Role::barrier;
  }
  if (is_one_of(name, {"GOMP_task", "GOMP_taskloop", "GOMP_taskloop_ull"})) {
    return Role::task;
  }
  return name.starts_with("GOMP_parallel") ? Role::region : Role::other;
}

// A cost that all threads pay as they come is the same as one after the last has come.
void pass_team_cost(TeamStep step) {
  const int team = runtime().team_size();
  simulation().advance_to(
      simulation().now() +
      simulation().machine().threads.of(step, team, simulation().config().measures_compute()));
}

// Before a body the thread has only been in the library, whose time the machine gives.
void begin_body(Body body, Role role) {
  {
    const QuietCall library(openmp_call, QuietCall::Burst::free);
  }
  const CallScopeAt scope(openmp_call, reinterpret_cast<void*>(body));
  if (role == Role::region) {
    simulation().locals().measuring_paused =
        simulation().state().part<RegionStart>().measuring_paused;
    pass_team_cost(TeamStep::fork);
  }
}

// The first region of a rank starts its threads, so the test comes late.
template <Role role>
void run_body(void* data, Body body) {
  if (own_scheduler() == nullptr) {
    body(data);
    return;
  }
  begin_body(body, role);
  body(data);
  if (own_scheduler() != nullptr) {  // It may have forked.
    const CallScopeAt scope(openmp_call, reinterpret_cast<char*>(body) + 1);
    if (role == Role::region) {
      pass_team_cost(TeamStep::barrier);
    }
  }
}

long wrapped_body(long argument, Role role) {
  const auto body = std::bit_cast<Body>(argument);
  auto known = runtime().bodies.find(body);
  if (known == runtime().bodies.end()) {
    const OwnWork uncharged;
    const auto wrapper = role == Role::region ? run_body<Role::region> : run_body<Role::task>;
    known = runtime().bodies.emplace(body, make_wrapped_body(wrapper, body)).first;
  }
  return std::bit_cast<long>(known->second);
}

void* enter_runtime(const void* data, CallWords& arguments, const void* return_address) {
  const auto& entry = *static_cast<const RuntimeEntry*>(data);
  if (!in_program()) {
    return entry.function;
  }
  const bool has_threads = simulation().threads() != nullptr;
  if (entry.role == Role::region || (entry.role == Role::task && has_threads)) {
    arguments[0] = wrapped_body(arguments[0], entry.role);
  }
  if (const std::uint8_t paused = simulation().locals().measuring_paused;
      entry.role == Role::region && (has_threads || paused != 0)) {
    simulation().state().part<RegionStart>().measuring_paused = paused;
  }
  if (has_threads) {
    const CallScopeAt scope(openmp_call, return_address);
    if (entry.role == Role::barrier) {
      pass_team_cost(TeamStep::barrier);
    }
  }
  return entry.function;
}

long on_system_call(long number, const CallWords& words, const void* address) {
  threads::Scheduler* scheduler = number == SYS_futex ? own_scheduler() : nullptr;
  if (scheduler == nullptr) {
    const int error = errno;
    const long result = next<::syscall>("syscall")(number, words[0], words[1], words[2], words[3],
                                                   words[4], words[5]);
    return result < 0 ? -std::exchange(errno, error) : result;
  }
  const Time deadline = futex_deadline(words);
  if (runtime().library != nullptr && runtime().library->contains(address)) {
    // The thread has had its turn, and has been in the library since.
    const QuietCall call(openmp_call, QuietCall::Burst::free);
    return simulate_futex(*scheduler, words, deadline);
  }
  const CallScopeAt scope(openmp_call, address);
  return simulate_futex(*scheduler, words, deadline);
}

bool is_libgomp(const ElfObject* object) {
  return object->name().starts_with("libgomp") && object->defines("GOMP_parallel") &&
         !object->defines("__kmpc_fork_call");
}

// A tool may stand before the library, and the library has older versions of some names.
void* definition_of(const std::string& name) {
  void* function = dlsym(RTLD_DEFAULT, name.c_str());
  if (function != nullptr) {
    return function;
  }
  const std::string path(runtime().library->path());
  return dlsym(next<::dlopen>("dlopen")(path.c_str(), RTLD_LAZY | RTLD_NOLOAD), name.c_str());
}

void* diverted_entry(std::string_view name) {
  const std::optional<Role> role = role_of(name);
  if (!role || !runtime().library->defines(name)) {
    return nullptr;
  }
  const auto [place, is_new] = runtime().entries.try_emplace(std::string(name), nullptr, *role);
  if (RuntimeEntry& entry = place->second; is_new) {
    entry.function = definition_of(place->first);
    entry.diverted = make_entry(enter_runtime, &entry);
  }
  return place->second.diverted;
}

}  // namespace

void watch_openmp_calls(const LoadedObjects::List& objects) {
  const auto library = std::ranges::find_if(objects, is_libgomp);
  if (library != objects.end() && runtime().library == nullptr) {
    runtime().library = *library;
    runtime().team_size = reinterpret_cast<int (*)()>(definition_of("omp_get_num_threads"));
  }
  for (const ElfObject* object : objects) {
    if (runtime().library != nullptr && object != runtime().library) {
      object->rebind_references(diverted_entry);
    }
  }
}

void catch_futexes_of(const void* caller) {
  const LoadedObjects::List& objects = program->objects.of_program();
  const auto found =
      std::ranges::find_if(objects, [=](const ElfObject* each) { return each->contains(caller); });
  if (found == objects.end() || !runtime().searched.insert(*found).second) {
    return;
  }
  const ElfObject& object = **found;
  int diverted = 0;
  try {
    for (const std::span<std::byte> code : object.code()) {
      diverted += divert_system_calls(code, on_system_call);
    }
  } catch (const std::runtime_error& error) {
    end_run(error.what());
  }
  if (&object == runtime().library && diverted == 0) {
    end_run(fmt::format("{} waits in a way that mupi does not know; use --threads-per-rank 1",
                        object.path()));
  }
  if (&object != runtime().library && (diverted != 0 || object.defines("__kmpc_fork_call"))) {
    simulation().service<threads::Schedulers>().note_unknown_runtime();
  }
}

}  // namespace mupi::shim
