// An executable or shared library as it lies in this process: its data, symbols and constructors.
#pragma once

#include <link.h>

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"

namespace mupi {

using Constructor = void (*)(int argc, char** argv, char** environment);
using Destructor = void (*)();

class ElfObject {
 public:
  // Writable memory. From `zeros` on, the loader has written nothing to it.
  struct Data {
    std::span<std::byte> bytes;
    const std::byte* zeros;
  };
  // Another object's variable that the linker has moved into this one.
  struct CopiedVariable {
    const char* name;
    std::span<std::byte> bytes;
  };

  explicit ElfObject(const dl_phdr_info& info);

  // Its soname or else its file's name. An executable has neither.
  [[nodiscard]] std::string_view name() const { return name_; }
  [[nodiscard]] std::string_view path() const { return path_; }
  [[nodiscard]] const void* dynamic_section() const { return dynamic_; }
  [[nodiscard]] bool answers_to(std::string_view needed_name) const;
  [[nodiscard]] const std::vector<std::string_view>& needed() const { return needed_; }
  [[nodiscard]] bool contains(const void* address) const;

  [[nodiscard]] bool defines(std::string_view symbol) const;
  // Whether it imports or defines the symbol.
  [[nodiscard]] bool mentions(std::string_view symbol) const;

  // Null if it does not define the symbol.
  [[nodiscard]] void* address_of(std::string_view symbol) const;
  [[nodiscard]] bool needs_executable_stack() const;

  // These ask for a symbol's new address, or null to leave it. The first changes what the object's
  // own references lead to, and the second what look-ups find in it.
  using Choice = absl::FunctionRef<void*(std::string_view symbol)>;
  void rebind_references(Choice choose) const;
  void redirect_functions(Choice choose) const;
  // Even where the loader has protected it.
  void overwrite(void* place, const void* value) const;

  // What stays writable once it is loaded, less the table through which it calls other objects.
  [[nodiscard]] std::vector<Data> writable_data() const;
  // In order of address.
  [[nodiscard]] std::vector<CopiedVariable> copied_variables() const;
  // The calling thread's block of its thread-local variables.
  [[nodiscard]] Data thread_data() const;
  // Gives those their initial values.
  void reset_thread_data() const;
  [[nodiscard]] std::vector<std::span<std::byte>> code() const;

  // Keeps the loader from running its constructors and destructors, and lists them here instead,
  // each in the order in which they run. It must have been relocated.
  void withhold_constructors();
  [[nodiscard]] const std::vector<Constructor>& constructors() const { return constructors_; }
  [[nodiscard]] const std::vector<Destructor>& destructors() const { return destructors_; }

 private:
  [[nodiscard]] const ElfW(Phdr) * segment(ElfW(Word) type) const;
  [[nodiscard]] ElfW(Dyn) * entry(ElfW(Sxword) tag) const;
  [[nodiscard]] std::byte* at(ElfW(Addr) offset) const;
  template <class T>
  [[nodiscard]] T* pointer(ElfW(Sxword) tag) const;
  template <class T>
  [[nodiscard]] std::span<T> table(ElfW(Sxword) tag, ElfW(Sxword) size_tag) const;
  [[nodiscard]] const ElfW(Sym) * find_hashed(std::string_view symbol) const;
  [[nodiscard]] const ElfW(Sym) * find_unhashed(std::string_view symbol) const;
  [[nodiscard]] std::span<const ElfW(Sym)> hashed_symbols() const;
  void protect_relocated_part(int protection) const;

  ElfW(Addr) base_;
  std::span<const ElfW(Phdr)> segments_;
  std::size_t tls_module_;
  std::string_view path_;
  std::string_view name_;
  ElfW(Dyn) * dynamic_ = nullptr;
  const char* strings_ = nullptr;
  const ElfW(Sym) * symbols_ = nullptr;
  const std::uint32_t* gnu_hash_ = nullptr;
  std::vector<std::string_view> needed_;
  std::vector<Constructor> constructors_;
  std::vector<Destructor> destructors_;
};

// Takes the bytes out of whichever pieces hold them.
void cut_out(std::vector<ElfObject::Data>& pieces, std::span<const std::byte> bytes);

}  // namespace mupi
