#include "mpi_shim/libc/dynamic_loading.hpp"

#include <dlfcn.h>
#include <link.h>
#include <unistd.h>

#include <algorithm>
#include <climits>
#include <string>
#include <vector>

#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/own_work.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/startup/binding.hpp"
#include "mpi_shim/startup/passing_through.hpp"
#include "mpi_shim/startup/private_data.hpp"
#include "mpi_shim/startup/program.hpp"

namespace mupi::shim {
namespace {

struct OpenedLibraries {
  LoadedObjects::List constructed;
};

// Set while the loader works for a rank, until it comes to the first constructor.
[[gnu::tls_model("initial-exec")]] constinit thread_local LoadedObjects::List* arriving = nullptr;

std::vector<std::string> search_path_of(link_map* caller) {
  Dl_serinfo size{};
  std::vector<std::string> folders;
  if (dlinfo(caller, RTLD_DI_SERINFOSIZE, &size) == 0) {
    std::vector<Dl_serinfo> storage((size.dls_size / sizeof(Dl_serinfo)) + 1, size);
    dlinfo(caller, RTLD_DI_SERINFO, storage.data());
    for (const Dl_serpath& each : std::span(&storage[0].dls_serpath[0], size.dls_cnt)) {
      folders.emplace_back(each.dls_name);
    }
  }
  return folders;
}

link_map* object_at(const void* address) {
  Dl_info unused{};
  link_map* object = nullptr;
  dladdr1(address, &unused, reinterpret_cast<void**>(&object), RTLD_DL_LINKMAP);
  return object != nullptr ? object : _r_debug.r_map;
}

// The loader searches on behalf of whoever calls it, which is now the shim. So the caller's own
// run path and $ORIGIN are applied here.
std::string resolve_for_caller(std::string name, const void* caller) {
  const OwnWork uncharged;
  link_map* object = object_at(caller);
  for (const std::string_view token : {"$ORIGIN", "${ORIGIN}"}) {
    std::string origin(PATH_MAX, '\0');
    if (name.starts_with(token) && dlinfo(object, RTLD_DI_ORIGIN, origin.data()) == 0) {
      return origin.substr(0, origin.find('\0')) + name.substr(token.size());
    }
  }
  if (name.empty() || name.find('/') != std::string::npos) {
    return name;
  }
  // The folders at the end of both lists are the system's, which the loader's cache comes before.
  std::vector<std::string> folders = search_path_of(object);
  for (auto ours = search_path_of(object_at(reinterpret_cast<void*>(&object_at)));
       !folders.empty() && !ours.empty() && folders.back() == ours.back(); ours.pop_back()) {
    folders.pop_back();
  }
  for (const std::string& folder : folders) {
    if (std::string path = (folder + '/').append(name); access(path.c_str(), R_OK) == 0) {
      return path;
    }
  }
  return name;
}

LoadedObjects::List opened_with(ElfObject* library) {
  const OwnWork uncharged;
  const LoadedObjects::List& all = program->objects.of_program();
  const std::span at_start(all.data(), program->objects_at_start);
  LoadedObjects::List order = program->objects.construction_order({library});
  std::erase_if(order, [&](ElfObject* each) { return std::ranges::count(at_start, each) != 0; });
  return order;
}

void construct_for_rank(ElfObject* library) {
  LoadedObjects::List& constructed = own_part<OpenedLibraries>()->constructed;
  for (ElfObject* object : opened_with(library)) {
    if (std::ranges::count(constructed, object) == 0) {
      constructed.push_back(object);
      for (const Constructor constructor : object->constructors()) {
        constructor(program->argc, program->argv, environ);
      }
    }
  }
}

// Loading is the simulator's work, which the first rank to ask must not be charged for.
void* load_for_worker(const char* name, int flags) {
  const ProgramCall call("dlopen");
  program->objects.discover_shared();
  LoadedObjects::List withheld;
  arriving = &withheld;
  void* handle = next<::dlopen>("dlopen")(name, flags | RTLD_NODELETE);
  arriving = nullptr;
  bind_to_own_definitions(withheld);
  make_objects_private(withheld);
  // Those without the usual start files, or in a program built with -pg, were not seen in time.
  make_objects_private(program->objects.discover(), true);
  return handle;
}

}  // namespace

void destroy_opened_libraries() {
  auto* libraries = find_own_part<OpenedLibraries>();
  while (libraries != nullptr && !libraries->constructed.empty()) {
    const ElfObject* object = libraries->constructed.back();
    libraries->constructed.pop_back();
    for (const Destructor destructor : object->destructors()) {
      destructor();
    }
  }
}

#pragma GCC visibility push(default)
extern "C" {

// Every object's first constructor calls this profiling hook, if it is defined. That is the one
// moment at which a dlopen() has relocated all of its objects and constructed none.
void __gmon_start__() {
  if (LoadedObjects::List* withheld = std::exchange(arriving, nullptr)) {
    *withheld = program->objects.discover();
    std::ranges::for_each(*withheld, &ElfObject::withhold_constructors);
  }
}

void* dlopen(const char* name, int flags) noexcept {
  if (name == nullptr) {
    return next<::dlopen>("dlopen")(name, flags);
  }
  const std::string path = resolve_for_caller(name, __builtin_return_address(0));
  if (!in_program()) {
    void* handle = next<::dlopen>("dlopen")(path.c_str(), flags);
    if (handle != nullptr) {
      restart_if_mpi_has_appeared(handle);
    }
    return handle;
  }
  void* handle = load_for_worker(path.c_str(), flags);
  if (handle != nullptr) {
    if (ElfObject* library =
            program->objects.with_dynamic_section(static_cast<link_map*>(handle)->l_ld)) {
      construct_for_rank(library);
    }
  }
  return handle;
}

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim
