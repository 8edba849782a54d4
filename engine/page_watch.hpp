// Pages whose writes the kernel reports. They are a private mapping of a file in memory, so a page
// shows the file until it is written, and is a copy from then on. The file can be changed through a
// second mapping, which changes what an unwritten page shows and leaves it unwritten.
#pragma once

#include <cstddef>
#include <functional>
#include <span>

#include "engine/word_delta.hpp"

namespace mupi::engine {

inline constexpr std::size_t page_words = 512;

// A write to an unwritten page is a fault, and faults are far cheaper to count than pages to list.
long page_faults();

class PageWatch {
 public:
  // Whether this kernel tells written pages from others, and shows changes of the file.
  static bool works();

  // Whole pages, which keep their bytes. Zeros stay plain memory until use_file(), since that is
  // cheaper to fill; until then a page that was read counts as written.
  PageWatch(std::span<std::byte> live, bool is_zero);
  PageWatch(const PageWatch&) = delete;
  PageWatch& operator=(const PageWatch&) = delete;
  ~PageWatch();

  [[nodiscard]] std::span<std::byte> bytes() const { return live_; }
  [[nodiscard]] std::size_t pages() const { return live_.size() / sizeof(Word) / page_words; }
  [[nodiscard]] Word* live(std::size_t page) const {
    return reinterpret_cast<Word*>(live_.data()) + (page * page_words);
  }
  // The file, or -1 while it is not in use.
  [[nodiscard]] int file() const { return file_; }
  [[nodiscard]] Word* in_file(std::size_t page) const { return alias_ + (page * page_words); }

  // All pages then show the file, whatever was written to them.
  void use_file();
  void for_each_written(const std::function<void(std::size_t page)>& visit) const;
  // The page shows the file again.
  void forget_writes(std::size_t page) const;

 private:
  std::span<std::byte> live_;
  int file_ = -1;
  Word* alias_ = nullptr;
};

}  // namespace mupi::engine
