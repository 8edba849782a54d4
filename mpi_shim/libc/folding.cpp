#include "mpi_shim/libc/folding.hpp"

#include <algorithm>
#include <cerrno>
#include <map>
#include <new>

#include "engine/mapping.hpp"
#include "libmupi/datatype/folded_addresses.hpp"
#include "libmupi/simulation.hpp"

namespace mupi::shim {
namespace {

constexpr std::size_t most_folded_bytes = std::size_t{1} << 40;  // Of one rank.
constexpr std::size_t least_alignment = 64;

struct FoldedBlocks final : RankPart {
  std::map<const std::byte*, std::size_t> sizes;
};

// A rank's other parts may free a block as it ends, when this one has gone.
FoldedBlocks* find_folded_blocks() {
  const RankState* state = simulation().find_state(simulation().rank());
  return state != nullptr ? state->find<FoldedBlocks>() : nullptr;
}

std::byte* aligned(const std::byte* place, std::size_t alignment) {
  const std::size_t padding = -reinterpret_cast<std::uintptr_t>(place) % alignment;
  return const_cast<std::byte*>(place) + std::min(padding, most_folded_bytes);
}

}  // namespace

// The first gap that fits, so ranks that allocate alike get the same addresses.
void* allocate_folded(std::size_t bytes, std::size_t alignment) try {
  if (folded_addresses.empty()) {
    folded_addresses = {engine::Mapping(most_folded_bytes, engine::Mapping::Use::sparse).leak(),
                        most_folded_bytes};
  }
  alignment = std::max(alignment, least_alignment);
  auto& sizes = simulation().state().part<FoldedBlocks>().sizes;
  std::byte* place = aligned(folded_addresses.data(), alignment);
  const auto fits_before = [&](const std::byte* end) {
    return place <= end && static_cast<std::size_t>(end - place) >= bytes;
  };
  for (auto each = sizes.begin(); each != sizes.end() && !fits_before(each->first); ++each) {
    place = aligned(each->first + each->second, alignment);
  }
  if (!fits_before(folded_addresses.data() + folded_addresses.size())) {
    errno = ENOMEM;
    return nullptr;
  }
  sizes.emplace(place, bytes);
  return place;
} catch (const std::bad_alloc&) {
  errno = ENOMEM;
  return nullptr;
}

void release_folded(const void* block) {
  if (FoldedBlocks* blocks = find_folded_blocks()) {
    blocks->sizes.erase(static_cast<const std::byte*>(block));
  }
}

std::size_t folded_size(const void* block) {
  const FoldedBlocks* blocks = find_folded_blocks();
  if (blocks == nullptr) {
    return 0;
  }
  const auto found = blocks->sizes.find(static_cast<const std::byte*>(block));
  return found != blocks->sizes.end() ? found->second : 0;
}

}  // namespace mupi::shim
