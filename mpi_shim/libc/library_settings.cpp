#include "mpi_shim/libc/library_settings.hpp"

#include <array>
#include <cstdlib>
#include <cstring>
#include <exception>
#include <ios>
#include <locale>
#include <memory_resource>
#include <new>

#include "mpi_shim/startup/private_data.hpp"
#include "mpi_shim/startup/program.hpp"

namespace mupi::shim {
namespace {

struct Setting {
  std::string_view setter;
  void (*change)();
  std::size_t bytes = sizeof(void*);
  bool is_private = false;
};

[[noreturn]] void stand_in() { std::abort(); }

std::array settings{
    Setting{"_ZSt13set_terminatePFvvE", [] { std::set_terminate(stand_in); }},
    Setting{"_ZSt15set_new_handlerPFvvE", [] { std::set_new_handler(stand_in); }},
    Setting{"_ZNSt3pmr20set_default_resourceEPNS_15memory_resourceE",
            [] { std::pmr::set_default_resource(std::pmr::null_memory_resource()); }},
    Setting{"_ZNSt8ios_base6xallocEv", [] { std::ios_base::xalloc(); }, sizeof(int)},
    Setting{"_ZNSt6locale6globalERKS_", nullptr},
};

// Finds the variable by changing it, and changes it back.
void make_changed_private(std::size_t size, absl::FunctionRef<void()> change) {
  const std::vector<ElfObject::Data> pieces = program->objects.shared_data_of("libstdc++.so.6");
  std::vector<std::vector<std::byte>> before;
  before.reserve(pieces.size());
  for (const ElfObject::Data& piece : pieces) {
    before.emplace_back(piece.bytes.begin(), piece.bytes.end());
  }
  change();
  for (std::size_t index = 0; index < pieces.size(); ++index) {
    const std::span<std::byte> now = pieces[index].bytes;
    for (std::size_t at = -reinterpret_cast<std::uintptr_t>(now.data()) % size;
         at + size <= now.size(); at += size) {
      if (std::memcmp(&now[at], &before[index][at], size) != 0) {
        std::memcpy(&now[at], &before[index][at], size);
        make_private(&now[at], size);
      }
    }
  }
}

}  // namespace

void make_library_settings_private(const LoadedObjects::List& objects) {
  for (Setting& setting : settings) {
    if (setting.is_private || !any_mentions(objects, {setting.setter})) {
      continue;
    }
    setting.is_private = true;
    if (setting.change != nullptr) {
      make_changed_private(setting.bytes, setting.change);
    } else {
      // A locale without a name leaves C's alone. Making one counts references, so that comes
      // first.
      const std::locale nameless = std::locale(
          std::locale::classic(), &std::use_facet<std::numpunct<char>>(std::locale::classic()));
      make_changed_private(setting.bytes, [&] { std::locale::global(nameless); });
    }
  }
}

}  // namespace mupi::shim
