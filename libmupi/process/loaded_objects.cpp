#include "libmupi/process/loaded_objects.hpp"

#include <algorithm>
#include <array>

namespace mupi {
namespace {

// The rest of glibc and of Open MPI, and stateless libraries whose constructors change libc. What
// they depend on may still be private, as libgfortran is under Open MPI's Fortran modules.
constexpr std::array<std::string_view, 16> shared_prefixes{
    "linux-vdso.so", "libpthread.so", "libdl.so",   "librt.so",     "libutil.so",    "libresolv.so",
    "libanl.so",     "libmvec.so",    "libnss_",    "libmpi_mpifh", "libmpi_usempi", "libmpi_cxx",
    "libmpi.so",     "libmca_common", "vgpreload_", "libquadmath"};

// A linker aligns a variable to no more than this, unless it is asked to.
constexpr std::ptrdiff_t widest_padding = 64;

bool is_listed(const LoadedObjects::List& list, const ElfObject* object) {
  return std::ranges::find(list, object) != list.end();
}

bool has_shared_name(const ElfObject& object) {
  return std::ranges::any_of(
      shared_prefixes, [&](std::string_view prefix) { return object.name().starts_with(prefix); });
}

// One that only wraps malloc, to count or to fill blocks, gets no memory from the kernel itself.
bool is_allocator(const ElfObject& object) {
  const auto imports = [&](std::string_view symbol) { return object.mentions(symbol); };
  constexpr auto sources = std::to_array<std::string_view>({"mmap", "mmap64", "sbrk", "syscall"});
  return object.defines("malloc") && object.defines("free") &&
         (object.defines("__libc_malloc") ||
          (!imports("__libc_malloc") && std::ranges::any_of(sources, imports)));
}

// The simulator, and whatever provides the heap that it and all ranks use.
bool is_foundation(const ElfObject& object) {
  return is_simulator(object) || (!object.path().empty() && is_allocator(object));
}

}  // namespace

LoadedObjects::List LoadedObjects::scan() {
  const std::size_t known = all_.size();
  dl_iterate_phdr(
      [](dl_phdr_info* info, std::size_t /*size*/, void* argument) {
        auto& all = *static_cast<std::deque<ElfObject>*>(argument);
        if (std::ranges::none_of(all, [info](const ElfObject& each) {
              return each.path().data() == info->dlpi_name;
            })) {
          all.emplace_back(*info);
        }
        return 0;
      },
      &all_);
  List fresh;
  for (std::size_t index = known; index < all_.size(); ++index) {
    fresh.push_back(&all_[index]);
  }
  return fresh;
}

LoadedObjects::List LoadedObjects::discover() {
  const bool at_start = all_.empty();
  List fresh = scan();
  for (ElfObject* object : fresh) {
    if (at_start && is_foundation(*object)) {
      add_with_needs(object, fresh, shared_);
    } else if (has_shared_name(*object)) {
      shared_.push_back(object);
    }
  }
  std::erase_if(fresh, [this](const ElfObject* object) { return is_listed(shared_, object); });
  of_program_.insert(of_program_.end(), fresh.begin(), fresh.end());
  return fresh;
}

void LoadedObjects::discover_shared() {
  const List fresh = scan();
  shared_.insert(shared_.end(), fresh.begin(), fresh.end());
}

bool LoadedObjects::is_shared(const void* address) const {
  return std::ranges::any_of(shared_,
                             [address](const ElfObject* each) { return each->contains(address); });
}

ElfObject* LoadedObjects::with_dynamic_section(const void* dynamic) const {
  const auto found = std::ranges::find(of_program_, dynamic, &ElfObject::dynamic_section);
  return found != of_program_.end() ? *found : nullptr;
}

// Depth first. An object counts as listed while its needs are visited, since they may form a cycle.
// NOLINTNEXTLINE(misc-no-recursion)
void LoadedObjects::add_with_needs(ElfObject* object, const List& candidates, List& order) const {
  if (is_listed(order, object)) {
    return;
  }
  order.push_back(object);
  for (const std::string_view name : object->needed()) {
    const auto found = std::ranges::find_if(
        candidates, [name](const ElfObject* each) { return each->answers_to(name); });
    if (found != candidates.end()) {
      add_with_needs(*found, candidates, order);
    }
  }
  std::erase(order, object);
  order.push_back(object);
}

LoadedObjects::List LoadedObjects::construction_order(const List& roots) const {
  List order;
  std::for_each(roots.rbegin(), roots.rend(),
                [&](ElfObject* root) { add_with_needs(root, of_program_, order); });
  return order;
}

std::vector<ElfObject::Data> LoadedObjects::private_data(const ElfObject& object) const {
  std::vector<ElfObject::Data> pieces = object.writable_data();
  // A copied variable follows the library that defines it.
  const std::byte* previous_end = nullptr;
  for (const ElfObject::CopiedVariable& variable : object.copied_variables()) {
    const std::byte* start = variable.bytes.data();
    const std::byte* end = start + variable.bytes.size();
    if (std::ranges::any_of(shared_,
                            [&](const ElfObject* each) { return each->defines(variable.name); })) {
      const bool padded = previous_end != nullptr && start - previous_end < widest_padding;
      cut_out(pieces, {padded ? std::min(previous_end, start) : start, end});
    } else {
      for (ElfObject::Data& piece : pieces) {
        const bool inside = end <= piece.bytes.data() + piece.bytes.size();
        piece.zeros = inside ? std::max(piece.zeros, end) : piece.zeros;
      }
    }
    previous_end = end;
  }
  if (const ElfObject::Data block = object.thread_data(); !block.bytes.empty()) {
    pieces.push_back(block);
  }
  return pieces;
}

std::vector<ElfObject::Data> LoadedObjects::shared_data_of(std::string_view name) const {
  const auto found = std::ranges::find(shared_, name, &ElfObject::name);
  return found != shared_.end() ? (*found)->writable_data() : std::vector<ElfObject::Data>();
}

bool any_mentions(const LoadedObjects::List& objects,
                  std::initializer_list<std::string_view> symbols) {
  return std::ranges::any_of(objects, [symbols](const ElfObject* object) {
    return std::ranges::any_of(
        symbols, [object](std::string_view symbol) { return object->mentions(symbol); });
  });
}

bool is_simulator(const ElfObject& object) { return object.contains(&shared_prefixes); }

bool is_open_mpi(const ElfObject& object) {
  return object.name().starts_with("libmpi.so") || object.name().starts_with("libmpi_");
}

bool LoadedObjects::leads_to_mpi(const void* dynamic) {
  List all;
  std::ranges::transform(all_, std::back_inserter(all), [](ElfObject& each) { return &each; });
  const auto root = std::ranges::find(all, dynamic, &ElfObject::dynamic_section);
  List needs;
  if (root != all.end()) {
    add_with_needs(*root, all, needs);
  }
  return std::ranges::any_of(needs, [](const ElfObject* each) { return is_open_mpi(*each); });
}

}  // namespace mupi
