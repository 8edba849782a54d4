// What an ELF file says about how it is linked, read with libelf.
#pragma once

#include <optional>
#include <string>

#include "cli/support/text.hpp"

namespace mupi::cli {

struct ElfFile {
  bool is_for_this_host = false;  // Its processor and word size are those of this command.
  bool is_program = false;        // And not an object file or a library.
  std::string interpreter;        // The dynamic loader; empty in a static program.
  Words needed_libraries;
  Words imported_symbols;
  Words weak_imports;         // Those of them that it can do without.
  Words defined_mpi_symbols;  // Those of its symbols that start with MPI, PMPI or ompi_mpi_.
};

// Nothing if the file is not ELF, such as a script. Fails if it cannot be opened.
std::optional<ElfFile> read_elf_file(const std::string& path);

}  // namespace mupi::cli
