#include "libmupi/process/elf_object.hpp"

#include <sys/auxv.h>
#include <sys/mman.h>

#include <algorithm>
#include <array>
#include <iterator>

#include "engine/invariant.hpp"

// NOLINTNEXTLINE(bugprone-reserved-identifier): the loader's, as the ELF ABI names it.
extern "C" void* __tls_get_addr(const std::size_t* module_and_offset);

namespace mupi {
namespace {

#ifdef __aarch64__
constexpr ElfW(Xword) copy_relocation = R_AARCH64_COPY;
constexpr std::array address_relocations{R_AARCH64_JUMP_SLOT, R_AARCH64_GLOB_DAT, R_AARCH64_ABS64};
#else
constexpr ElfW(Xword) copy_relocation = R_X86_64_COPY;
constexpr std::array address_relocations{R_X86_64_JUMP_SLOT, R_X86_64_GLOB_DAT, R_X86_64_64};
#endif

std::string_view file_name(std::string_view path) { return path.substr(path.rfind('/') + 1); }

void do_nothing() {}

}  // namespace

void cut_out(std::vector<ElfObject::Data>& pieces, std::span<const std::byte> bytes) {
  std::vector<ElfObject::Data> kept;
  for (const ElfObject::Data& piece : pieces) {
    const std::ptrdiff_t size = std::ssize(piece.bytes);
    const std::ptrdiff_t start = bytes.data() - piece.bytes.data();
    const std::ptrdiff_t from = std::clamp<std::ptrdiff_t>(start, 0, size);
    const std::ptrdiff_t to = std::clamp<std::ptrdiff_t>(start + std::ssize(bytes), 0, size);
    for (const auto part : {piece.bytes.first(from), piece.bytes.subspan(to)}) {
      if (!part.empty()) {
        kept.push_back({part, piece.zeros});
      }
    }
  }
  pieces = std::move(kept);
}

const ElfW(Phdr) * ElfObject::segment(ElfW(Word) type) const {
  const auto found = std::ranges::find(segments_, type, &ElfW(Phdr)::p_type);
  return found != segments_.end() ? &*found : nullptr;
}

ElfW(Dyn) * ElfObject::entry(ElfW(Sxword) tag) const {
  for (ElfW(Dyn)* each = dynamic_; each != nullptr && each->d_tag != DT_NULL; ++each) {
    if (each->d_tag == tag) {
      return each;
    }
  }
  return nullptr;
}

std::byte* ElfObject::at(ElfW(Addr) offset) const {
  return reinterpret_cast<std::byte*>(base_ + offset);  // NOLINT(performance-no-int-to-ptr)
}

// The loader adds the base to some entries of the dynamic section, and not to others.
template <class T>
T* ElfObject::pointer(ElfW(Sxword) tag) const {
  const ElfW(Dyn)* found = entry(tag);
  if (found == nullptr) {
    return nullptr;
  }
  const ElfW(Addr) value = found->d_un.d_ptr;
  return reinterpret_cast<T*>(at(value < base_ ? value : value - base_));
}

template <class T>
std::span<T> ElfObject::table(ElfW(Sxword) tag, ElfW(Sxword) size_tag) const {
  const ElfW(Dyn)* size = entry(size_tag);
  return {pointer<T>(tag), size != nullptr ? size->d_un.d_val / sizeof(T) : 0};
}

ElfObject::ElfObject(const dl_phdr_info& info)
    : base_(info.dlpi_addr),
      segments_(info.dlpi_phdr, info.dlpi_phnum),
      tls_module_(info.dlpi_tls_modid),
      path_(info.dlpi_name),
      name_(file_name(path_)) {
  const ElfW(Phdr)* dynamic = segment(PT_DYNAMIC);
  if (dynamic == nullptr) {
    return;
  }
  dynamic_ = reinterpret_cast<ElfW(Dyn)*>(at(dynamic->p_vaddr));
  strings_ = pointer<const char>(DT_STRTAB);
  symbols_ = pointer<const ElfW(Sym)>(DT_SYMTAB);
  gnu_hash_ = pointer<const std::uint32_t>(DT_GNU_HASH);
  for (const ElfW(Dyn)* each = dynamic_; each->d_tag != DT_NULL; ++each) {
    if (each->d_tag == DT_NEEDED) {
      needed_.emplace_back(strings_ + each->d_un.d_val);
    } else if (each->d_tag == DT_SONAME) {
      name_ = strings_ + each->d_un.d_val;
    }
  }
}

bool ElfObject::answers_to(std::string_view needed_name) const {
  return needed_name == name_ || file_name(needed_name) == file_name(path_);
}

bool ElfObject::contains(const void* address) const {
  const ElfW(Addr) offset = reinterpret_cast<ElfW(Addr)>(address) - base_;
  return std::ranges::any_of(segments_, [offset](const ElfW(Phdr) & each) {
    return each.p_type == PT_LOAD && offset - each.p_vaddr < each.p_memsz;
  });
}

// The table: bucket count, first hashed symbol, Bloom filter words, a shift; filter; buckets;
// chain.
const ElfW(Sym) * ElfObject::find_hashed(std::string_view symbol) const {
  if (gnu_hash_ == nullptr) {
    return nullptr;
  }
  std::uint32_t hash = 5381;
  for (const char letter : symbol) {
    hash = (hash * 33) + static_cast<unsigned char>(letter);
  }
  const std::uint32_t* buckets = gnu_hash_ + 4 + (std::size_t{gnu_hash_[2]} * 2);
  const std::uint32_t* chain = buckets + gnu_hash_[0];
  for (std::uint32_t index = buckets[hash % gnu_hash_[0]]; index != 0; ++index) {
    const std::uint32_t link = chain[index - gnu_hash_[1]];
    if ((link | 1) == (hash | 1) && symbol == strings_ + symbols_[index].st_name) {
      return &symbols_[index];
    }
    if ((link & 1) != 0) {
      break;
    }
  }
  return nullptr;
}

const ElfW(Sym) * ElfObject::find_unhashed(std::string_view symbol) const {
  const std::uint32_t* hash = gnu_hash_ != nullptr ? gnu_hash_ : pointer<std::uint32_t>(DT_HASH);
  std::size_t count = hash != nullptr ? hash[1] : 0;
  // With nothing to hash, the linker does not record the count. The strings follow the symbols.
  if (count == 1 && hash == gnu_hash_ && gnu_hash_[0] == 1 && gnu_hash_[6] == 0) {
    count = std::max<std::ptrdiff_t>(reinterpret_cast<const ElfW(Sym)*>(strings_) - symbols_, 1);
  }
  for (const ElfW(Sym) & each : std::span(symbols_, count)) {
    const char* name = strings_ + each.st_name;
    if (*name == symbol.front() && symbol == name) {
      return &each;
    }
  }
  return nullptr;
}

// They end with the chain of the last bucket.
std::span<const ElfW(Sym)> ElfObject::hashed_symbols() const {
  if (gnu_hash_ == nullptr) {
    return {};
  }
  const std::span buckets(gnu_hash_ + 4 + (std::size_t{gnu_hash_[2]} * 2), gnu_hash_[0]);
  const std::uint32_t first = gnu_hash_[1];
  std::uint32_t last = std::ranges::max(buckets);
  while (last >= first && (buckets.data()[buckets.size() + last - first] & 1) == 0) {
    ++last;
  }
  return {symbols_ + first, last >= first ? last + 1 - first : 0};
}

void* ElfObject::address_of(std::string_view symbol) const {
  const ElfW(Sym)* found = gnu_hash_ != nullptr ? find_hashed(symbol) : find_unhashed(symbol);
  return found != nullptr && found->st_shndx != SHN_UNDEF ? at(found->st_value) : nullptr;
}

bool ElfObject::defines(std::string_view symbol) const { return address_of(symbol) != nullptr; }

bool ElfObject::needs_executable_stack() const {
  const ElfW(Phdr)* stack = segment(PT_GNU_STACK);
  return stack == nullptr || (stack->p_flags & PF_X) != 0;
}

void ElfObject::overwrite(void* place, const void* value) const {
  protect_relocated_part(PROT_READ | PROT_WRITE);
  *static_cast<const void**>(place) = value;
  protect_relocated_part(PROT_READ);
}

void ElfObject::rebind_references(Choice choose) const {
  for (const auto relocations : {table<const ElfW(Rela)>(DT_JMPREL, DT_PLTRELSZ),
                                 table<const ElfW(Rela)>(DT_RELA, DT_RELASZ)}) {
    for (const ElfW(Rela) & each : relocations) {
      if (each.r_addend != 0 ||
          std::ranges::count(address_relocations, static_cast<int>(ELF64_R_TYPE(each.r_info))) ==
              0) {
        continue;
      }
      if (const void* target = choose(strings_ + symbols_[ELF64_R_SYM(each.r_info)].st_name)) {
        overwrite(at(each.r_offset), target);
      }
    }
  }
}

// The symbols lie in the first segment.
void ElfObject::redirect_functions(Choice choose) const {
  const ElfW(Phdr)* first = segment(PT_LOAD);
  const int protection = PROT_READ | ((first->p_flags & PF_X) != 0 ? PROT_EXEC : 0);
  const std::span<const ElfW(Sym)> symbols = hashed_symbols();
  if (symbols.empty() ||
      reinterpret_cast<const std::byte*>(&symbols.back()) >= at(first->p_memsz) ||
      mprotect(at(0), first->p_memsz, protection | PROT_WRITE) != 0) {
    return;
  }
  for (const ElfW(Sym) & symbol : symbols) {
    if (ELF64_ST_TYPE(symbol.st_info) != STT_FUNC || symbol.st_shndx == SHN_UNDEF) {
      continue;
    }
    if (void* target = choose(strings_ + symbol.st_name)) {
      const_cast<ElfW(Sym)&>(symbol).st_value = reinterpret_cast<ElfW(Addr)>(target) - base_;
    }
  }
  mprotect(at(0), first->p_memsz, protection);
}

bool ElfObject::mentions(std::string_view symbol) const {
  return find_hashed(symbol) != nullptr || find_unhashed(symbol) != nullptr;
}

std::vector<ElfObject::Data> ElfObject::writable_data() const {
  std::vector<Data> pieces;
  for (const ElfW(Phdr) & each : segments_) {
    if (each.p_type == PT_LOAD && (each.p_flags & PF_W) != 0) {
      pieces.push_back({{at(each.p_vaddr), each.p_memsz}, at(each.p_vaddr + each.p_filesz)});
    }
  }
  if (const ElfW(Phdr)* relocated = segment(PT_GNU_RELRO)) {
    cut_out(pieces, {at(relocated->p_vaddr), relocated->p_memsz});
  }
  if (const std::byte* calls = pointer<std::byte>(DT_PLTGOT)) {
    // Three words of the loader's, then one for each function.
    const std::byte* end = calls + (3 * sizeof(void*));
    for (const ElfW(Rela) & slot : table<const ElfW(Rela)>(DT_JMPREL, DT_PLTRELSZ)) {
      end = std::max<const std::byte*>(end, at(slot.r_offset + sizeof(void*)));
    }
    cut_out(pieces, {calls, end});
  }
  return pieces;
}

std::vector<ElfObject::CopiedVariable> ElfObject::copied_variables() const {
  std::vector<CopiedVariable> variables;
  for (const ElfW(Rela) & relocation : table<const ElfW(Rela)>(DT_RELA, DT_RELASZ)) {
    if (ELF64_R_TYPE(relocation.r_info) == copy_relocation) {
      const ElfW(Sym)& symbol = symbols_[ELF64_R_SYM(relocation.r_info)];
      variables.push_back({strings_ + symbol.st_name, {at(relocation.r_offset), symbol.st_size}});
    }
  }
  std::ranges::sort(variables, {}, [](const CopiedVariable& each) { return each.bytes.data(); });
  return variables;
}

ElfObject::Data ElfObject::thread_data() const {
  const ElfW(Phdr)* image = segment(PT_TLS);
  if (image == nullptr || image->p_memsz == 0) {
    return {};
  }
  const std::array<std::size_t, 2> place{tls_module_, 0};
  auto* block = static_cast<std::byte*>(__tls_get_addr(place.data()));
  return {{block, image->p_memsz}, block + image->p_filesz};
}

void ElfObject::reset_thread_data() const {
  if (const std::span<std::byte> block = thread_data().bytes; !block.empty()) {
    const ElfW(Phdr)& image = *segment(PT_TLS);
    std::fill(std::copy_n(at(image.p_vaddr), image.p_filesz, block.begin()), block.end(),
              std::byte());
  }
}

std::vector<std::span<std::byte>> ElfObject::code() const {
  std::vector<std::span<std::byte>> pieces;
  for (const ElfW(Phdr) & each : segments_) {
    if (each.p_type == PT_LOAD && (each.p_flags & PF_X) != 0) {
      pieces.emplace_back(at(each.p_vaddr), each.p_filesz);
    }
  }
  return pieces;
}

void ElfObject::protect_relocated_part(int protection) const {
  if (const ElfW(Phdr)* relocated = segment(PT_GNU_RELRO)) {
    const ElfW(Addr) page_mask = ~(getauxval(AT_PAGESZ) - 1);
    const ElfW(Addr) start = relocated->p_vaddr & page_mask;
    const ElfW(Addr) end = (relocated->p_vaddr + relocated->p_memsz) & page_mask;
    invariant(mprotect(at(start), end - start, protection) == 0, "cannot reach a dynamic section");
  }
}

// The loader reads these entries of the dynamic section just before it runs what they name.
void ElfObject::withhold_constructors() {
  if (auto* first = pointer<void>(DT_INIT)) {
    constructors_.push_back(reinterpret_cast<Constructor>(first));
  }
  std::ranges::copy(table<Constructor>(DT_INIT_ARRAY, DT_INIT_ARRAYSZ),
                    std::back_inserter(constructors_));
  std::ranges::reverse_copy(table<Destructor>(DT_FINI_ARRAY, DT_FINI_ARRAYSZ),
                            std::back_inserter(destructors_));
  if (auto* last = pointer<void>(DT_FINI)) {
    destructors_.push_back(reinterpret_cast<Destructor>(last));
  }

  protect_relocated_part(PROT_READ | PROT_WRITE);
  for (const ElfW(Sxword) tag : {DT_INIT, DT_FINI}) {
    if (ElfW(Dyn)* function = entry(tag)) {
      function->d_un.d_ptr = reinterpret_cast<ElfW(Addr)>(&do_nothing) - base_;
    }
  }
  for (const ElfW(Sxword) tag : {DT_INIT_ARRAYSZ, DT_FINI_ARRAYSZ}) {
    if (ElfW(Dyn)* size = entry(tag)) {
      size->d_un.d_val = 0;
    }
  }
  protect_relocated_part(PROT_READ);
}

}  // namespace mupi
