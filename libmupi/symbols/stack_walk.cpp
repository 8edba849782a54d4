#include "libmupi/symbols/stack_walk.hpp"

#include <unwind.h>

#include <algorithm>

#include "libmupi/symbols/loaded_code.hpp"

namespace mupi {
namespace {

// The slot that holds the return address into the frame, at or above `lowest`; or null. On x86-64
// that is the first word tried.
const std::uintptr_t* find_return_slot(const StackFrame& frame, const std::uintptr_t* lowest) {
  for (const std::uintptr_t* slot = frame.stack_pointer - 1; slot >= lowest; --slot) {
    if (*slot == frame.address + 1) {
      return slot;
    }
  }
  return nullptr;
}

}  // namespace

void Backtrace::capture() {
  size_ = 0;
  _Unwind_Backtrace(
      [](_Unwind_Context* context, void* backtrace) {
        auto& self = *static_cast<Backtrace*>(backtrace);
        int interrupted = 0;
        const std::uintptr_t next = _Unwind_GetIPInfo(context, &interrupted);
        if (next == 0) {
          return _URC_END_OF_STACK;
        }
        self.frames_[self.size_++] = {
            .address = interrupted != 0 ? next : next - 1,
            .function = _Unwind_GetRegionStart(context),
            // NOLINTNEXTLINE(performance-no-int-to-ptr): the unwinder's addresses are integers.
            .stack_pointer = reinterpret_cast<const std::uintptr_t*>(_Unwind_GetCFA(context)),
            .interrupted = interrupted != 0};
        return self.size_ < self.frames_.size() ? _URC_NO_REASON : _URC_END_OF_STACK;
      },
      this);
}

std::uintptr_t Backtrace::call_site() const {
  for (const StackFrame& frame : frames()) {
    if (find_loaded_code(frame.address).owner == CodeOwner::program) {
      return frame.address;
    }
  }
  return 0;
}

bool CallSiteCache::KnownStack::is_in_place() const {
  return std::ranges::all_of(returns, [](ReturnSlot each) { return *each.slot == each.value; });
}

std::uintptr_t CallSiteCache::learn(const void* depth, std::vector<KnownStack>& known) const {
  KnownStack stack{.returns = {}, .site = scratch_.call_site()};
  const auto* lowest = static_cast<const std::uintptr_t*>(depth);
  for (const StackFrame& frame : scratch_.frames()) {
    if (frame.stack_pointer <= lowest) {
      continue;  // A frame of the walk itself.
    }
    const std::uintptr_t* slot = frame.interrupted ? nullptr : find_return_slot(frame, lowest);
    if (slot == nullptr && (frame.interrupted || frame.address == stack.site)) {
      return stack.site;  // Not cached: no return address identifies this site.
    }
    if (slot != nullptr) {
      stack.returns.insert(stack.returns.begin(), {.slot = slot, .value = *slot});
    }
    if (frame.address == stack.site) {
      break;
    }
  }
  return known.emplace_back(std::move(stack)).site;
}

}  // namespace mupi
