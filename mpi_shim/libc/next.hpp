// The way from a libc function that the shim takes over to libc's own.
#pragma once

#include <atomic>

namespace mupi::shim {

[[gnu::cold]] void* find_next(const char* name);

// next<exit>("exit") is the definition that ours hides.
template <auto& Function>
auto next(const char* name) {
  static constinit std::atomic<void*> cached = nullptr;
  void* function = cached.load(std::memory_order_relaxed);
  if (function == nullptr) [[unlikely]] {
    function = find_next(name);
    cached.store(function, std::memory_order_relaxed);
  }
  return reinterpret_cast<decltype(&Function)>(function);
}

}  // namespace mupi::shim
