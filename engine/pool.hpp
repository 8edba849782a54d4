// Memory for small objects that come and go on hot paths: free lists by size, over big chunks.
//
// Among many ranks, most of the time goes on the first touch of each page. So the smallest blocks
// go back to a list of their own page, and those that are allocated in a row, such as a rank's
// requests, share one.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <new>
#include <span>
#include <utility>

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
      return allocate_anew(size_class(bytes));
    }
    FreeBlock* block = head;
    head = block->next;
    return block;
  }

  void release(void* block, std::size_t bytes) {
    if (bytes > largest) [[unlikely]] {
      release_large(block, bytes);
    } else if (bytes > largest_in_page) {
      FreeBlock*& head = free_[size_class(bytes)];
      head = new (block) FreeBlock{head};
    } else {
      Page& page = page_of(block);
      page.free = new (block) FreeBlock{page.free};
      if (--page.missing == 0) [[unlikely]] {
        page.next = std::exchange(ready_[size_class(bytes)], &page);
      }
    }
  }

 private:
  struct FreeBlock {
    FreeBlock* next;
  };
  // It lies at the end of a page of equal blocks.
  struct Page {
    FreeBlock* free = nullptr;
    Page* next = nullptr;
    int missing = 0;  // How many more blocks must come back before it is ready to be used again.
  };

  static constexpr std::size_t page_bytes = 4096;
  static constexpr std::size_t room_in_page = page_bytes - sizeof(Page);
  static constexpr std::size_t largest_in_page = 256;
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
  static Page& page_of(void* block) {
    return *std::bit_cast<Page*>((std::bit_cast<std::size_t>(block) & -page_bytes) + room_in_page);
  }
  void* allocate_anew(std::size_t index);
  void add_page(std::size_t index);
  void grow_for(std::size_t bytes);
  void* allocate_large(std::size_t bytes);
  void release_large(void* block, std::size_t bytes);

  std::array<FreeBlock*, 128> free_{};
  std::array<Page*, (largest_in_page / 16) + 1> ready_{};
  // The rest of the last chunk. Pages come off its end, and other blocks off its start.
  std::span<std::byte> unused_;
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
