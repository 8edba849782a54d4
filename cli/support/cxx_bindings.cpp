#include "cli/support/cxx_bindings.hpp"

#include <gelf.h>

#include <algorithm>
#include <cstdio>
#include <cstring>
#include <map>
#include <memory>
#include <set>
#include <span>

namespace mupi::cli {
namespace {

struct Section {
  GElf_Shdr head;
  Elf_Data* data;
  std::string_view name;
};

class Scan {
 public:
  explicit Scan(Elf* elf) : elf_(elf) {
    std::size_t names = 0;
    elf_getshdrstrndx(elf, &names);
    for (Elf_Scn* next = nullptr; (next = elf_nextscn(elf, next)) != nullptr;) {
      Section section{.head = {}, .data = elf_getdata(next, nullptr), .name = {}};
      if (gelf_getshdr(next, &section.head) != nullptr && section.data != nullptr &&
          section.data->d_buf != nullptr) {
        section.name = text(names, section.head.sh_name);
        sections_.emplace(elf_ndxscn(next), section);
      }
    }
  }

  Words run() && {
    for (const auto& [index, section] : sections_) {
      if (section.head.sh_type == SHT_DYNSYM || section.head.sh_type == SHT_SYMTAB) {
        find_bindings(section);
      } else if (section.head.sh_type == SHT_RELA && sections_.contains(section.head.sh_link)) {
        find_slots(section, sections_.at(section.head.sh_link));
      }
    }
    if (bindings_.empty() || targets_.empty()) {
      return {};
    }
    for (const bool stubs : {true, false}) {
      for (const auto& [index, section] : sections_) {
        if ((section.head.sh_flags & SHF_EXECINSTR) != 0 &&
            section.name.starts_with(".plt") == stubs) {
          follow_references(section, stubs);
        }
      }
    }
    Words names;
    std::ranges::set_difference(of_bindings_, of_others_, std::back_inserter(names));
    return names;
  }

 private:
  [[nodiscard]] std::string_view text(std::size_t table, std::size_t offset) const {
    const char* found = elf_strptr(elf_, table, offset);
    return found != nullptr ? found : "";
  }

  void find_bindings(const Section& symbols) {
    GElf_Sym symbol;
    for (int index = 1; gelf_getsym(symbols.data, index, &symbol) != nullptr; ++index) {
      const std::string_view name = text(symbols.head.sh_link, symbol.st_name);
      if (symbol.st_size != 0 && (name.starts_with("_ZN3MPI") || name.starts_with("_ZNK3MPI"))) {
        bindings_[symbol.st_value + symbol.st_size] = symbol.st_value;
      }
    }
  }

  void find_slots(const Section& relocations, const Section& symbols) {
    GElf_Rela entry;
    for (int index = 0; gelf_getrela(relocations.data, index, &entry) != nullptr; ++index) {
      GElf_Sym symbol{};
      gelf_getsym(symbols.data, static_cast<int>(GELF_R_SYM(entry.r_info)), &symbol);
      if (const std::string_view name = text(symbols.head.sh_link, symbol.st_name);
          name.starts_with("MPI_")) {
        targets_[entry.r_offset] = name;
        if (GELF_R_TYPE(entry.r_info) == R_X86_64_64) {
          of_others_.emplace(name);  // A pointer in the program's data.
        }
      }
    }
  }

  // Code reaches a slot, or the stub that jumps through it, by four bytes of distance.
  void follow_references(const Section& code, bool are_stubs) {
    const std::span bytes(static_cast<const char*>(code.data->d_buf), code.data->d_size);
    for (std::size_t offset = 0; offset + sizeof(std::int32_t) <= bytes.size(); ++offset) {
      std::int32_t distance = 0;
      std::memcpy(&distance, &bytes[offset], sizeof(distance));
      const GElf_Addr place = code.head.sh_addr + offset;
      const auto target = targets_.find(place + sizeof(distance) + distance);
      if (target == targets_.end()) {
        continue;
      }
      if (are_stubs) {
        targets_.emplace(place / 8 * 8, target->second);
      } else {
        const auto binding = bindings_.upper_bound(place);
        (binding != bindings_.end() && binding->second <= place ? of_bindings_ : of_others_)
            .insert(target->second);
      }
    }
  }

  Elf* elf_;
  std::map<std::size_t, Section> sections_;
  std::map<GElf_Addr, GElf_Addr> bindings_;  // The start of each, by its end.
  std::map<GElf_Addr, std::string> targets_;
  std::set<std::string> of_bindings_;
  std::set<std::string> of_others_;
};

}  // namespace

Words imports_of_cxx_bindings(const std::string& path) {
  const std::unique_ptr<FILE, int (*)(FILE*)> stream(std::fopen(path.c_str(), "re"), std::fclose);
  elf_version(EV_CURRENT);
  const std::unique_ptr<Elf, int (*)(Elf*)> elf(
      stream ? elf_begin(fileno(stream.get()), ELF_C_READ_MMAP, nullptr) : nullptr, elf_end);
  return elf ? Scan(elf.get()).run() : Words();
}

}  // namespace mupi::cli
