#include "mpi_shim/startup/arguments.hpp"

#include <sys/auxv.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <span>
#include <vector>

#include "engine/mapping.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/startup/private_data.hpp"
#include "mpi_shim/startup/program.hpp"

namespace mupi::shim {
namespace {

std::span<std::byte> shared_arguments;  // Empty once they are private.

std::vector<char*> environment_and_auxiliary_vector() {
  std::vector<char*> all;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    all.push_back(*entry);
  }
  all.push_back(nullptr);
  constexpr std::uintptr_t kinds = 64;
  for (std::uintptr_t kind = 1; kind < kinds; ++kind) {
    errno = 0;
    if (const std::uintptr_t value = getauxval(kind); errno == 0) {
      all.insert(all.end(), {reinterpret_cast<char*>(kind), reinterpret_cast<char*>(value)});
    }
  }
  all.insert(all.end(), 2, nullptr);
  return all;
}

void make_arguments_private() {
  const std::span<std::byte> bytes = std::exchange(shared_arguments, {});
  if (!bytes.empty()) {
    mprotect(bytes.data(), bytes.size(), PROT_READ | PROT_WRITE);
    make_private(bytes.data(), bytes.size());
  }
}

}  // namespace

// As from the kernel, the environment and the auxiliary vector follow the pointers to the words.
// Those stay shared.
void share_arguments() {
  const std::span words(program->argv, program->argc);
  std::size_t text_size = 0;
  for (const char* word : words) {
    text_size += std::strlen(word) + 1;
  }
  text_size = (text_size + sizeof(char*) - 1) / sizeof(char*) * sizeof(char*);
  const std::size_t size = text_size + ((words.size() + 1) * sizeof(char*));
  const std::vector<char*> rest = environment_and_auxiliary_vector();
  shared_arguments = {
      engine::Mapping(size + std::span(rest).size_bytes(), engine::Mapping::Use::sparse).leak(),
      size};
  auto* text = reinterpret_cast<char*>(shared_arguments.data());
  char** pointer = program->argv = reinterpret_cast<char**>(text + text_size);
  for (const char* word : words) {
    *pointer++ = text;
    text = stpcpy(text, word) + 1;
  }
  std::ranges::copy(rest, pointer + 1);
  mprotect(shared_arguments.data(), size, PROT_READ);
  if (simulation().config().ranks <= most_ranks_with_early_copies ||
      any_mentions(program->objects.of_program(), {"fork", "vfork"})) {
    make_arguments_private();
  }
}

bool allow_write_to_arguments(const void* address) {
  if (address < shared_arguments.data() ||
      address >= shared_arguments.data() + shared_arguments.size()) {
    return false;
  }
  make_arguments_private();
  return true;
}

}  // namespace mupi::shim
