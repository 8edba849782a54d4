#include "engine/thread_space.hpp"

#include <asm/hwcap2.h>
#include <asm/prctl.h>
#include <dlfcn.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <sys/syscall.h>

#include <cstring>
#include <map>
#include <memory>
#include <new>
#include <vector>

#include "engine/invariant.hpp"
#include "engine/mapping.hpp"
#include "engine/remapped_region.hpp"

namespace mupi::engine {
namespace {

// Linux 6.13 and later can guard pages without splitting their mapping.
constexpr int install_guard_advice = 102;
// Before that each guard costs two mappings, so only the first stacks get one.
constexpr std::size_t most_protected_stacks = 4096;

// The start of glibc's record of a thread, which the x86-64 ABI fixes.
struct ControlBlock {
  void* self;
  void* module_table;
  void* record;
};

template <class T>
T* from_glibc(const char* name) {
  void* address = dlsym(RTLD_DEFAULT, name);
  invariant(address != nullptr, "this C library does not describe its threads as glibc does");
  return reinterpret_cast<T*>(address);
}

// What glibc tells debuggers of that record: a field's bits, count and offset.
struct Glibc {
  std::size_t record_bytes = *from_glibc<const std::uint32_t>("_thread_db_sizeof_pthread");
  std::size_t id_offset = from_glibc<const std::uint32_t>("_thread_db_pthread_tid")[2];
  void* (*allocate_storage)(void*) = from_glibc<void*(void*)>("_dl_allocate_tls");
};

struct Spare {
  std::byte* stack;
  std::byte* pointer;
};

// By the size of the stack. Never destroyed, since threads may end while the process does.
std::map<std::size_t, std::vector<Spare>>& spares() {
  static auto* all = std::make_unique<std::map<std::size_t, std::vector<Spare>>>().release();
  return *all;
}

std::byte* map_stack(std::size_t bytes) {
  static std::size_t protected_stacks = 0;
  std::byte* guard = Mapping(ThreadSpace::guard_bytes + bytes, Mapping::Use::sparse).leak();
  if (madvise(guard, ThreadSpace::guard_bytes, install_guard_advice) != 0 &&
      ++protected_stacks <= most_protected_stacks) {
    mprotect(guard, ThreadSpace::guard_bytes, PROT_NONE);
  }
  return guard + ThreadSpace::guard_bytes;
}

// The record is the caller's but for its own addresses, so it has the same secrets for stacks and
// pointers, and stands for the same kernel thread.
std::byte* make_storage(const Glibc& glibc) {
  auto* block = static_cast<ControlBlock*>(glibc.allocate_storage(nullptr));
  if (block == nullptr) {
    throw std::bad_alloc();
  }
  const ControlBlock own{.self = block, .module_table = block->module_table, .record = block};
  std::memcpy(block, thread_pointer(), glibc.record_bytes);
  *block = own;
  return reinterpret_cast<std::byte*>(block);
}

}  // namespace

void set_thread_pointer(void* pointer) {
  static const bool has_instruction = (getauxval(AT_HWCAP2) & HWCAP2_FSGSBASE) != 0;
  if (has_instruction) {
    asm volatile("wrfsbase %0" : : "r"(pointer) : "memory");
    return;
  }
  long call = SYS_arch_prctl;
  asm volatile("syscall" : "+a"(call) : "D"(ARCH_SET_FS), "S"(pointer) : "rcx", "r11", "memory");
}

ThreadSpace::ThreadSpace(std::size_t stack_bytes, std::int32_t id) {
  static const Glibc glibc;
  const std::size_t bytes = round_up_to_page(stack_bytes);
  std::vector<Spare>& alike = spares()[bytes];
  is_reused_ = !alike.empty();
  if (is_reused_) {
    stack_ = {alike.back().stack, bytes};
    pointer_ = alike.back().pointer;
    alike.pop_back();
  } else {
    stack_ = {map_stack(bytes), bytes};
    pointer_ = make_storage(glibc);
  }
  std::memcpy(pointer_ + glibc.id_offset, &id, sizeof(id));
}

ThreadSpace::~ThreadSpace() {
  if (pointer_ != nullptr) {
    spares()[stack_.size()].push_back({.stack = stack_.data(), .pointer = pointer_});
  }
}

}  // namespace mupi::engine
