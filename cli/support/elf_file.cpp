#include "cli/support/elf_file.hpp"

#include <gelf.h>
#include <link.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>

#include "cli/support/failure.hpp"

// The linker's name for this program's own ELF header.
extern "C" const ElfW(Ehdr) own_elf_header asm("__ehdr_start");

namespace mupi::cli {
namespace {

std::string_view elf_string(Elf* elf, const GElf_Shdr& section, std::size_t offset) {
  const char* text = elf_strptr(elf, section.sh_link, offset);
  return text != nullptr ? text : "";
}

std::string read_interpreter(Elf* elf) {
  GElf_Phdr segment;
  for (int index = 0; gelf_getphdr(elf, index, &segment) != nullptr; ++index) {
    if (segment.p_type == PT_INTERP) {
      const Elf_Data* data = elf_getdata_rawchunk(elf, static_cast<std::int64_t>(segment.p_offset),
                                                  segment.p_filesz, ELF_T_BYTE);
      if (data != nullptr) {
        const auto* text = static_cast<const char*>(data->d_buf);
        return {text, strnlen(text, data->d_size)};
      }
    }
  }
  return {};
}

void read_dynamic_section(Elf* elf, const GElf_Shdr& section, Elf_Data* data, ElfFile& file) {
  GElf_Dyn entry;
  for (int index = 0; gelf_getdyn(data, index, &entry) != nullptr; ++index) {
    if (entry.d_tag == DT_NEEDED) {
      file.needed_libraries.emplace_back(elf_string(elf, section, entry.d_un.d_val));
    } else if (entry.d_tag == DT_FLAGS_1 && (entry.d_un.d_val & DF_1_PIE) != 0) {
      file.is_program = true;
    }
  }
}

void read_symbols(Elf* elf, const GElf_Shdr& section, Elf_Data* data, ElfFile& file) {
  GElf_Sym symbol;
  for (int index = 1; gelf_getsym(data, index, &symbol) != nullptr; ++index) {
    const std::string_view name = elf_string(elf, section, symbol.st_name);
    if (symbol.st_shndx == SHN_UNDEF) {
      if (section.sh_type == SHT_DYNSYM) {
        file.imported_symbols.emplace_back(name);
        if (GELF_ST_BIND(symbol.st_info) == STB_WEAK) {
          file.weak_imports.emplace_back(name);
        }
      }
    } else if (name.starts_with("MPI") || name.starts_with("PMPI") ||
               name.starts_with("ompi_mpi_")) {
      file.defined_mpi_symbols.emplace_back(name);
    }
  }
}

}  // namespace

std::optional<ElfFile> read_elf_file(const std::string& path) {
  const std::unique_ptr<FILE, int (*)(FILE*)> stream(std::fopen(path.c_str(), "re"), std::fclose);
  if (!stream) {
    fail(errno == ENOENT ? ExitCode::not_found : ExitCode::cannot_execute, "cannot read {}: {}",
         path, std::strerror(errno));
  }
  elf_version(EV_CURRENT);
  const std::unique_ptr<Elf, int (*)(Elf*)> elf(
      elf_begin(fileno(stream.get()), ELF_C_READ_MMAP, nullptr), elf_end);
  GElf_Ehdr header;
  if (gelf_getehdr(elf.get(), &header) == nullptr) {
    return std::nullopt;
  }
  ElfFile file;
  file.is_for_this_host = header.e_machine == own_elf_header.e_machine &&
                          header.e_ident[EI_CLASS] == own_elf_header.e_ident[EI_CLASS];
  file.interpreter = read_interpreter(elf.get());
  file.is_program = header.e_type == ET_EXEC || !file.interpreter.empty();
  for (Elf_Scn* next = nullptr; (next = elf_nextscn(elf.get(), next)) != nullptr;) {
    GElf_Shdr section{};
    gelf_getshdr(next, &section);
    if (section.sh_type == SHT_DYNAMIC) {
      read_dynamic_section(elf.get(), section, elf_getdata(next, nullptr), file);
    } else if (section.sh_type == SHT_DYNSYM || section.sh_type == SHT_SYMTAB) {
      read_symbols(elf.get(), section, elf_getdata(next, nullptr), file);
    }
  }
  return file;
}

}  // namespace mupi::cli
