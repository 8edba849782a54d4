// Numbers and text as bytes. A number takes as few as it needs, and in a series a stretch that
// repeats an earlier one is held as its length and distance.
#pragma once

#include <cstdint>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace mupi::recording {

// Says what is wrong with a file, without naming it.
struct BadRecording : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// Throws that the file is damaged, unless the condition holds.
void require(bool holds, const char* complaint);

class NumberWriter {
 public:
  void number(std::int64_t value);
  void text(std::string_view text);
  template <class T>
  void series(const std::vector<T>& values);

  [[nodiscard]] const std::string& bytes() const { return bytes_; }

 private:
  std::string bytes_;
};

class NumberReader {
 public:
  // It refuses series that together have more than so many numbers.
  NumberReader(std::string_view bytes, std::size_t most_numbers)
      : rest_(bytes), numbers_left_(most_numbers) {}

  std::int64_t number(std::int64_t least, std::int64_t most);
  // Of a table whose entries follow.
  std::size_t length() { return number(0, static_cast<std::int64_t>(rest_.size())); }
  int place_in(std::size_t table) {
    return static_cast<int>(number(0, static_cast<std::int64_t>(table) - 1));
  }
  std::string text();
  template <class T>
  std::vector<T> series(T least, T most);

  [[nodiscard]] bool is_at_end() const { return rest_.empty(); }

 private:
  std::string_view rest_;
  std::size_t numbers_left_;
};

}  // namespace mupi::recording
