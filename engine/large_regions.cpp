#include "engine/large_regions.hpp"

#include <algorithm>
#include <cstdio>
#include <utility>

#include "engine/delta_regions.hpp"
#include "engine/remapped_region.hpp"
#include "engine/watched_region.hpp"

namespace mupi::engine {
namespace {

// A quarter of what a process can address.
constexpr std::size_t address_budget = std::size_t{1} << 45;

// Each parked copy is a mapping, of which the kernel allows only so many. The heap needs some too.
std::size_t mapping_budget() {
  static const std::size_t budget = [] {
    std::size_t limit = 65'530;
    if (FILE* setting = std::fopen("/proc/sys/vm/max_map_count", "re")) {
      limit = std::fscanf(setting, "%zu", &limit) == 1 ? limit : 0;
      std::fclose(setting);
    }
    return limit / 2;
  }();
  return budget;
}

}  // namespace

struct LargeRegions::DeepStacks {
  DeepStacks(std::span<std::byte> live, ProcessId count, std::size_t slots)
      : pages(live, count, slots), stack_pointers(count) {}

  RemappedRegion pages;
  ZeroedArray<void*> stack_pointers;
};

LargeRegions::LargeRegions(ProcessId count) : count_(count) {}
LargeRegions::~LargeRegions() = default;

DeltaRegions& LargeRegions::deltas() {
  if (deltas_ == nullptr) {
    auto made = std::make_unique<DeltaRegions>(count_);
    deltas_ = made.get();
    parts_.insert(parts_.begin(), std::move(made));
  }
  return *deltas_;
}

std::size_t LargeRegions::slots_left(std::size_t bytes) const {
  return std::min(mapping_budget() - mappings_taken_,
                  (address_budget - addresses_taken_) / RemappedRegion::slot_bytes(bytes));
}

void LargeRegions::take_slots(std::size_t slots, std::size_t bytes) {
  mappings_taken_ += slots;
  addresses_taken_ += slots * RemappedRegion::slot_bytes(bytes);
}

void LargeRegions::add(std::span<std::byte> live, std::size_t filled) {
  if (count_ == 1 || live.empty()) {
    return;  // A lone fiber is never parked.
  }
  if (live.size() < smallest_watched()) {
    deltas().add(live, filled);
    return;
  }
  const auto start = reinterpret_cast<std::uintptr_t>(live.data());
  const std::size_t first = round_up_to_page(start) - start;
  const std::size_t last = live.size() - ((start + live.size()) % page_bytes());
  const std::size_t zeros = std::clamp(round_up_to_page(start + filled) - start, first, last);
  deltas().add(live.first(first), first);
  add_pages(live.subspan(first, zeros - first), false);
  add_pages(live.subspan(zeros, last - zeros), true);
  deltas().add(live.subspan(last), live.size() - last);
}

// A watched page takes a word for each fiber, and a switch then takes a system call.
std::size_t LargeRegions::smallest_watched() const {
  constexpr ProcessId many_fibers = 8192;
  if (count_ > many_fibers) {
    return smallest_remapped;
  }
  return std::size_t{watched_ != nullptr ? 16U : 48U} << 10;
}

void LargeRegions::add_pages(std::span<std::byte> pages, bool zero) {
  const auto slots = static_cast<std::size_t>(count_);
  const bool may_move = pages.size() >= smallest_remapped && slots <= slots_left(pages.size());
  if (may_move) {
    take_slots(slots, pages.size());
  }
  if (pages.size() >= smallest_watched() / 2 && PageWatch::works()) {
    if (watched_ == nullptr) {
      auto made = std::make_unique<WatchedRegions>();
      watched_ = made.get();
      parts_.insert(parts_.begin(), std::move(made));
    }
    watched_->add(std::make_unique<WatchedRegion>(pages, zero, count_, may_move));
  } else if (may_move) {
    parts_.insert(parts_.begin(), std::make_unique<RemappedRegion>(pages, count_, slots,
                                                                   zero ? -1 : file_with(pages)));
    parts_.front()->discard(0);  // That maps the initial pages.
  } else {
    deltas().add(pages, zero ? 0 : pages.size());
  }
}

void LargeRegions::prepare_for_fork() {
  if (watched_ != nullptr) {
    watched_->prepare_for_fork();
  }
}

void LargeRegions::attach(std::unique_ptr<Swappable> part) { parts_.push_back(std::move(part)); }

void LargeRegions::store(ProcessId index) {
  std::for_each(parts_.rbegin(), parts_.rend(), [index](const auto& part) { part->store(index); });
}

void LargeRegions::discard(ProcessId index) {
  std::for_each(parts_.rbegin(), parts_.rend(),
                [index](const auto& part) { part->discard(index); });
}

void LargeRegions::load(ProcessId index) {
  for (const auto& part : parts_) {
    part->load(index);
  }
}

bool LargeRegions::store_stack(ProcessId index, std::span<std::byte> pages, void* stack_pointer) {
  if (!deep_stacks_) {
    const std::size_t slots = std::min(static_cast<std::size_t>(count_), slots_left(pages.size()));
    take_slots(slots, pages.size());
    deep_stacks_ = std::make_unique<DeepStacks>(pages, count_, slots);
  }
  if (!deep_stacks_->pages.has_room()) {
    return false;
  }
  deep_stacks_->pages.store(index);
  deep_stacks_->stack_pointers[index] = stack_pointer;
  return true;
}

void* LargeRegions::load_stack(ProcessId index) {
  if (!deep_stacks_) {
    return nullptr;
  }
  deep_stacks_->pages.load(index);
  return std::exchange(deep_stacks_->stack_pointers[index], nullptr);
}

}  // namespace mupi::engine
