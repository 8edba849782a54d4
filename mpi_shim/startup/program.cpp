#include "mpi_shim/startup/program.hpp"

#include <gnu/libc-version.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <memory>
#include <string>
#include <utility>

#include "libmupi/config_environment.hpp"
#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/startup/binding.hpp"
#include "mpi_shim/startup/passing_through.hpp"
#include "mpi_shim/startup/worker.hpp"

namespace mupi::shim {
namespace {

// A program without MPI, such as hostname, runs once a rank if it is the one that was launched and
// has no means of starting another.
bool is_launched_leaf(const LoadedObjects::List& objects, char** environment) {
  const char* launched = find_variable(environment, launched_process_variable);
  return launched != nullptr && std::to_string(getpid()) == launched &&
         !any_mentions(objects, {"execve", "execv", "execvp", "execvpe", "execl", "execlp",
                                 "execle", "fexecve", "system", "popen", "posix_spawn",
                                 "posix_spawnp", "syscall", "dlopen"});
}

void take_over(LoadedObjects objects) {
  program = std::make_unique<Program>().release();
  program->objects = std::move(objects);
  const LoadedObjects::List& own = program->objects.of_program();
  program->objects_at_start = own.size();
  bind_to_own_definitions(own);
  for (ElfObject* object : program->objects.construction_order(own)) {
    object->withhold_constructors();
    std::ranges::copy(object->constructors(), std::back_inserter(program->constructors));
    program->destructors.insert(program->destructors.begin(), object->destructors().begin(),
                                object->destructors().end());
  }
}

// The shim is linked with -z initfirst, so this runs when every object has been relocated and none
// has been constructed. Of libc it may use the heap and system calls.
[[gnu::constructor]] void examine_process(int /*argc*/, char** argv, char** environment) {
  LoadedObjects objects;
  const LoadedObjects::List own = objects.discover();
  const bool under_mupirun = find_variable(environment, config_variable) != nullptr;
  if (!under_mupirun && find_variable(environment, "OMPI_COMM_WORLD_SIZE") != nullptr) {
    return;  // Plain mpirun started it, so its MPI calls go to Open MPI.
  }
  if (under_mupirun) {
    keep_launch(argv, environment);
  }
  // If the shim itself came through dlopen, the program is running already. A preloaded tool needs
  // MPI too, but that makes no MPI program of a shell.
  const bool at_start = environ == nullptr;
  if (at_start && (objects.leads_to_mpi(own.front()->dynamic_section()) ||
                   find_variable(environment, restart_variable) != nullptr ||
                   (under_mupirun && is_launched_leaf(own, environment)))) {
    stop_if_only_watched(environment);
    take_over(std::move(objects));
  }
}

int run_as_ranks(int argc, char** argv, char** /*environment*/) {
  program->argc = argc;
  program->argv = argv;
  return run_worker();
}

const ElfObject* object_with(const void* code) {
  const auto& all = program->objects.all();
  return &*std::ranges::find_if(all, [code](const ElfObject& each) { return each.contains(code); });
}

}  // namespace

// Each lock of a rank with threads asks this, from few places.
bool is_shared_library(const void* code) {
  static std::array<std::pair<const void*, bool>, 64> recent{};
  auto& [place, is_shared] = recent[reinterpret_cast<std::uintptr_t>(code) % recent.size()];
  if (std::exchange(place, code) != code) {
    is_shared = program->objects.is_shared(code) && !is_simulator(*object_with(code));
  }
  return is_shared;
}

bool is_libc_code(const void* code) {
  static const ElfObject* const libc = object_with(reinterpret_cast<void*>(&gnu_get_libc_version));
  return libc->contains(code);
}

bool is_allocator_code(const void* code) {
  static const ElfObject* const allocator =
      object_with(reinterpret_cast<void*>(next<::free>("free")));
  return allocator->contains(code);
}

}  // namespace mupi::shim

// NOLINTNEXTLINE(bugprone-reserved-identifier): glibc's name, and our way to main().
extern "C" [[gnu::visibility("default")]] int __libc_start_main(
    mupi::shim::MainFunction main, int argc, char** argv, void (*construct)(), void (*destroy)(),
    void (*loader_exit)(), void* stack_end) {
  using mupi::shim::program;
  const auto start = mupi::shim::next<__libc_start_main>("__libc_start_main");
  if (program == nullptr) {
    return start(main, argc, argv, construct, destroy, loader_exit, stack_end);
  }
  // A program built before glibc 2.34 passes a function that would run its constructors once more.
  program->main = main;
  return start(mupi::shim::run_as_ranks, argc, argv, nullptr, nullptr, loader_exit, stack_end);
}
