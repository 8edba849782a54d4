// A program's buffer with one block for each rank or neighbour. It keeps its datatypes alive, and
// refers to the program's arrays, so only its own rank may use it.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "libmupi/datatype/buffer.hpp"

namespace mupi::collectives {

class Blocks {
 public:
  // As in the plain, the v and the w form of a call.
  enum class Layout : unsigned char { uniform, varied, listed };

  Blocks() = default;
  // `size` blocks like the first, one after another.
  explicit Blocks(const Buffer& first, int size = 1)
      : first_(first), type_(first.type), size_(size) {}
  // The displacements are in extents of the type.
  Blocks(void* address, std::span<const int> counts, const int* displacements,
         const Datatype& type);
  explicit Blocks(std::span<const Buffer> blocks);
  static Blocks items(const Buffer& all) {
    return Blocks(all.slice(0, 1), static_cast<int>(all.count));
  }
  // Cuts a buffer into `size` blocks of so many items each, or without counts into equal ones.
  static Blocks cut(const Buffer& all, int size, std::span<const int> counts);

  [[nodiscard]] Layout layout() const { return layout_; }
  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] Buffer operator[](int index) const;
  [[nodiscard]] std::size_t bytes() const;
  // All the blocks as one buffer, if they are of one type and lie in order without gaps.
  [[nodiscard]] std::optional<Buffer> joined() const;
  // Whether both come from one address, as when a call works in place.
  [[nodiscard]] bool starts_with(const Blocks& other) const {
    return first_.address == other.first_.address;
  }

  // The packed form is that of each block, in order.
  void pack(std::byte* out) const;
  void unpack(std::span<const std::byte> packed) const;

 private:
  Buffer first_ = Buffer::of_bytes(nullptr, 0);
  DatatypePtr type_;
  int size_ = 0;
  Layout layout_ = Layout::uniform;
  const int* counts_ = nullptr;
  const int* displacements_ = nullptr;
  std::vector<std::pair<Buffer, DatatypePtr>> list_;
};

}  // namespace mupi::collectives
