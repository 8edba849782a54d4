// Memory for small objects that come and go on hot paths: free lists by size, over big chunks.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <new>
#include <span>

namespace mupi::engine {

// For one thread. It keeps its chunks until the process ends, so that a block may outlive whatever
// allocated it.
class Pool {
 public:
  // Blocks are aligned to 16 bytes.
  void* allocate(std::size_t bytes) {
    if (bytes > largest) [[unlikely]] {
      return allocate_large(bytes);
    }
    FreeBlock*& head = free_[size_class(bytes)];
    if (head == nullptr) {
      return carve(class_size(size_class(bytes)));
    }
    FreeBlock* block = head;
    head = block->next;
    __builtin_prefetch(head, 1);  // Among many ranks, the next block has long left the cache.
    return block;
  }

  void release(void* block, std::size_t bytes) {
    if (bytes > largest) [[unlikely]] {
      release_large(block, bytes);
      return;
    }
    FreeBlock*& head = free_[size_class(bytes)];
    head = new (block) FreeBlock{head};
  }

 private:
  struct FreeBlock {
    FreeBlock* next;
  };

#ifdef __SANITIZE_ADDRESS__
  static constexpr std::size_t largest = 0;  // The sanitizer must see each block.
#else
  static constexpr std::size_t largest = std::size_t{16} << 10;
#endif

  // Steps of 16 bytes up to 1 KiB, then of 256.
  static constexpr std::size_t size_class(std::size_t bytes) {
    return bytes <= 1024 ? (bytes + 15) / 16 : 60 + ((bytes + 255) / 256);
  }
  static constexpr std::size_t class_size(std::size_t index) {
    return index <= 64 ? (index == 0 ? 16 : index * 16) : (index - 60) * 256;
  }
  void* carve(std::size_t bytes);
  void* allocate_large(std::size_t bytes);
  void release_large(void* block, std::size_t bytes);

  std::array<FreeBlock*, 128> free_{};
  std::byte* next_ = nullptr;
  std::size_t left_ = 0;
  std::size_t chunks_ = 0;
  std::array<std::span<std::byte>, 16> spares_{};  // Large blocks, the newest first.
};

// Like the heap, the pool belongs to the process: workers are processes.
inline constinit Pool pool;

// A base that makes `new` and `delete` of a class use the pool.
struct Pooled {
  // NOLINTNEXTLINE(misc-new-delete-overloads): the sized delete below is its partner.
  static void* operator new(std::size_t bytes) { return pool.allocate(bytes); }
  static void operator delete(void* block, std::size_t bytes) { pool.release(block, bytes); }
};

}  // namespace mupi::engine
