#include "libmupi/symbols/source_lines.hpp"

#include <cxxabi.h>
#include <dwarf.h>
#include <elfutils/libdwfl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <bit>
#include <climits>
#include <cstdlib>
#include <map>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "libmupi/symbols/loaded_code.hpp"
#include "libmupi/symbols/shared_library.hpp"

namespace mupi {
namespace {

struct FreeBlock {
  void operator()(void* block) const { std::free(block); }  // NOLINT(*-no-malloc)
};

std::string demangled(const char* symbol) {
  int status = 0;
  const std::unique_ptr<char, FreeBlock> name(
      std::string_view(symbol).starts_with("_Z")
          ? abi::__cxa_demangle(symbol, nullptr, nullptr, &status)
          : nullptr);
  return name != nullptr ? name.get() : symbol;
}

bool is_library_header(std::string_view path) {
  return path.starts_with("/usr/include/") || path.starts_with("/usr/lib/") ||
         base_name(path) == "mupi.h";
}

std::string executable_path() {
  std::array<char, PATH_MAX> path{};
  return readlink("/proc/self/exe", path.data(), path.size() - 1) > 0 ? path.data() : "";
}

// The debug information of the files that were asked about. It lives until the process ends.
class DebugFiles {
 public:
  DebugFiles() {
    // libdw would otherwise ask servers for what it does not find, and a fault must end promptly.
    unsetenv("DEBUGINFOD_URLS");
    callbacks_.find_debuginfo = MUPI_FUNCTION_OF(libdw_, dwfl_standard_find_debuginfo);
  }

  void describe(const std::string& path, Dwarf_Addr address, SourcePlace& place) {
    Dwfl_Module* module = open_module(path);
    if (module == nullptr) {
      return;
    }
    if (const char* symbol = MUPI_FUNCTION_OF(libdw_, dwfl_module_addrname)(module, address)) {
      place.function = demangled(symbol);
    }
    // Unit by unit, because clang writes no table of the units' addresses.
    auto* const next_unit = MUPI_FUNCTION_OF(libdw_, dwfl_module_nextcu);
    auto* const holds = MUPI_FUNCTION_OF(libdw_, dwarf_haspc);
    Dwarf_Addr bias = 0;
    for (Dwarf_Die* unit = nullptr; (unit = next_unit(module, unit, &bias)) != nullptr;) {
      if (holds(unit, address - bias) > 0) {
        find_line(unit, address - bias, place);
        find_inlined_function(unit, address - bias, place);
        return;
      }
    }
  }

 private:
  Dwfl_Module* open_module(const std::string& path) {
    const auto [entry, is_new] = modules_.try_emplace(path);
    if (Dwfl* session = is_new ? MUPI_FUNCTION_OF(libdw_, dwfl_begin)(&callbacks_) : nullptr) {
      entry->second = MUPI_FUNCTION_OF(libdw_, dwfl_report_elf)(session, path.c_str(), path.c_str(),
                                                                -1, 0, true);
      MUPI_FUNCTION_OF(libdw_, dwfl_report_end)(session, nullptr, nullptr);
    }
    return entry->second;
  }

  void find_line(Dwarf_Die* unit, Dwarf_Addr address, SourcePlace& place) const {
    Dwarf_Line* line = MUPI_FUNCTION_OF(libdw_, dwarf_getsrc_die)(unit, address);
    const char* file = MUPI_FUNCTION_OF(libdw_, dwarf_linesrc)(line, nullptr, nullptr);
    if (file != nullptr && MUPI_FUNCTION_OF(libdw_, dwarf_lineno)(line, &place.line) == 0) {
      place.file = file;
      place.offset.clear();
    }
  }

  // The line belongs to the innermost function, which may have no symbol of its own. If that was
  // inlined from a library's header, its caller's line says more.
  void find_inlined_function(Dwarf_Die* unit, Dwarf_Addr address, SourcePlace& place) const {
    Dwarf_Die* scopes = nullptr;
    if (MUPI_FUNCTION_OF(libdw_, dwarf_getscopes)(unit, address, &scopes) <= 0) {
      return;
    }
    const std::unique_ptr<Dwarf_Die, FreeBlock> innermost(std::exchange(scopes, nullptr));
    const int count = MUPI_FUNCTION_OF(libdw_, dwarf_getscopes_die)(innermost.get(), &scopes);
    const std::unique_ptr<Dwarf_Die, FreeBlock> enclosing(scopes);
    for (Dwarf_Die& scope : std::span(scopes, std::max(count, 0))) {
      if (MUPI_FUNCTION_OF(libdw_, dwarf_tag)(&scope) == DW_TAG_inlined_subroutine &&
          !(is_library_header(place.file) && move_to_caller(unit, scope, place))) {
        const char* name = MUPI_FUNCTION_OF(libdw_, dwarf_diename)(&scope);
        place.function = name != nullptr ? name : place.function;
        return;
      }
    }
  }

  bool move_to_caller(Dwarf_Die* unit, Dwarf_Die& inlined, SourcePlace& place) const {
    const auto read = [&](unsigned name, Dwarf_Word& value) {
      Dwarf_Attribute attribute{};
      return MUPI_FUNCTION_OF(libdw_, dwarf_formudata)(
                 MUPI_FUNCTION_OF(libdw_, dwarf_attr)(&inlined, name, &attribute), &value) == 0;
    };
    Dwarf_Word file = 0;
    Dwarf_Word line = 0;
    Dwarf_Files* files = nullptr;
    if (!read(DW_AT_call_file, file) || !read(DW_AT_call_line, line) ||
        MUPI_FUNCTION_OF(libdw_, dwarf_getsrcfiles)(unit, &files, nullptr) != 0) {
      return false;
    }
    const char* path = MUPI_FUNCTION_OF(libdw_, dwarf_filesrc)(files, file, nullptr, nullptr);
    if (path != nullptr) {
      place.file = path;
      place.line = static_cast<int>(line);
    }
    return path != nullptr;
  }

  SharedLibrary libdw_{"libdw.so.1"};
  Dwfl_Callbacks callbacks_{};
  std::map<std::string, Dwfl_Module*> modules_;
};

std::vector<SourcePlace>& stand_ins() {
  static std::vector<SourcePlace> places;
  return places;
}

}  // namespace

const void* stand_in_for(SourcePlace place) {
  stand_ins().push_back(std::move(place));
  return std::bit_cast<const void*>(first_stand_in + stand_ins().size());
}

std::string SourcePlace::text() const {
  if (!file.empty()) {
    return fmt::format("{}:{}", base_name(file), line);
  }
  return function.empty() ? offset : fmt::format("{} ({})", function, offset);
}

std::string SourcePlace::at_text() const {
  return file.empty() && offset.empty() ? "" : " at " + text();
}

SourcePlace find_source_place(std::uintptr_t address) {
  if (address - first_stand_in < stand_ins().size()) {
    return stand_ins()[address - first_stand_in];
  }
  SourcePlace place;
  const LoadedCode code = find_loaded_code(address);
  if (code.owner == CodeOwner::nobody) {
    place.offset = address == 0 ? "" : fmt::format("{:#x}", address);
    return place;
  }
  const std::string path = code.path.empty() ? executable_path() : std::string(code.path);
  place.offset = fmt::format("{}+{:#x}", base_name(path), code.address);
  try {
    static DebugFiles files;
    files.describe(path, code.address, place);
  } catch (const std::runtime_error&) {
    return place;  // libdw is missing, and addr2line can still make sense of the offset.
  }
  return place;
}

}  // namespace mupi
