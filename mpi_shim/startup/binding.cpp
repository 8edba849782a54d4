#include "mpi_shim/startup/binding.hpp"

#include <algorithm>
#include <map>
#include <memory>
#include <set>

#include "mpi_shim/startup/program.hpp"

namespace mupi::shim {
namespace {

// Never destroyed, since Open MPI's functions are looked for until the very end.
struct Redirected {
  std::set<const ElfObject*> libraries;
  std::map<std::string_view, void*> functions;
};
Redirected* redirected = nullptr;

const ElfObject& shim() { return *std::ranges::find_if(program->objects.all(), is_simulator); }

// In C or in Fortran, and with or without the P of the profiling interface.
bool is_mpi_name(std::string_view name) {
  name.remove_prefix(name.starts_with('P') || name.starts_with('p') ? 1 : 0);
  return name.starts_with("MPI") || name.starts_with("mpi");
}

}  // namespace

// Libraries that earlier calls of dlopen() have loaded may be in no scope of these.
void bind_to_own_definitions(const LoadedObjects::List& objects) {
  const LoadedObjects::List& own = program->objects.of_program();
  const std::span at_start(own.data(), program->objects_at_start);
  std::vector<const ElfObject*> scope;
  std::vector<const ElfObject*> callers(objects.begin(), objects.end());
  for (const ElfObject& each : program->objects.all()) {
    if (is_open_mpi(each) ||
        std::ranges::count(at_start, &each) + std::ranges::count(objects, &each) != 0) {
      scope.push_back(&each);
    }
    if (each.name().starts_with("libmpi_cxx")) {
      callers.push_back(&each);
    }
  }
  const ElfObject& ours = shim();
  for (const ElfObject* caller : callers) {
    caller->rebind_references([&](std::string_view name) -> void* {
      if (!is_mpi_name(name) || !ours.defines(name)) {
        return nullptr;
      }
      const auto first = std::ranges::find_if(
          scope, [name](const ElfObject* each) { return each->defines(name); });
      return first != scope.end() && !is_open_mpi(**first) ? (*first)->address_of(name) : nullptr;
    });
  }
}

void redirect_open_mpi() {
  redirected = redirected != nullptr ? redirected : std::make_unique<Redirected>().release();
  const ElfObject& ours = shim();
  for (const ElfObject& library : program->objects.all()) {
    if (is_open_mpi(library) && redirected->libraries.insert(&library).second) {
      library.redirect_functions([&](std::string_view name) {
        void* function = ours.address_of(name);
        if (function != nullptr) {
          redirected->functions.emplace(name, library.address_of(name));
        }
        return function;
      });
    }
  }
}

void* redirected_function(std::string_view name) {
  if (redirected == nullptr) {
    return nullptr;
  }
  const auto found = redirected->functions.find(name);
  return found != redirected->functions.end() ? found->second : nullptr;
}

}  // namespace mupi::shim
