#include "engine/image_store.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "engine/pool.hpp"

namespace mupi::engine {
namespace {

// Loop counters and clocks drift away from a template, but replacing it costs a whole image and
// cache misses. So each image that overflows its slot adds to the template's `wear`, and at
// `worn_out` it is replaced. An image adds much if earlier ones were clearly closer, which shows
// drift, and otherwise little, which still replaces a template that was untypical from the start.
constexpr std::uint16_t worn_out = 4096;
constexpr std::uint16_t wear_by_drift = 64;

// With few fibers, whole copies of deep stacks fit in the cache and are faster than comparing.
constexpr ProcessId many_fibers = 1024;
constexpr std::size_t shallow_words = 128;
constexpr std::size_t deep_words = std::size_t{128} << 10;

std::size_t words_into_line(const Word* start) {
  return reinterpret_cast<std::uintptr_t>(start) / sizeof(Word) % 8;
}

}  // namespace

ImageStore::ImageStore(ProcessId count, Word* end)
    : slots_(count),
      end_(end),
      find_differences_(difference_finders().back()),
      longest_compared_(count >= many_fibers ? deep_words : shallow_words),
      masks_(masks_for(longest_compared_)) {}

// Images of fibers that never finished are left to the end of the process: finding them would mean
// reading every slot.
ImageStore::~ImageStore() {
  for (Template* base : recent_) {
    drop(base);
  }
}

std::size_t ImageStore::length_from(const Word* start) const {
  return (end_ - start) + words_into_line(start);
}

ImageStore::Template*& ImageStore::recent(const Word* start) {
  return recent_[static_cast<std::size_t>(end_ - start) / 2 % recent_.size()];
}

inline void ImageStore::drop(Template* base) {
  if (base != nullptr && --base->references == 0) {
    pool.release(base, sizeof(Template) + (length_from(base->start) * sizeof(Word)));
  }
}

void ImageStore::store(ProcessId index, Word* start) {
  Slot& slot = slots_[index];
  Template* base = recent(start);
  if (base == nullptr || base->start != start) [[unlikely]] {
    store_as_template(slot, start);
    return;
  }
  const std::size_t length = length_from(start);
  const Word* live = end_ - length;
  Word* masks = masks_.data();
  std::size_t differing = find_differences_(live, base->words(), length, masks);
  for (const Word dead = (Word{1} << words_into_line(start)) - 1; (masks[0] & dead) != 0;) {
    masks[0] &= masks[0] - 1;
    --differing;
  }

  const std::size_t mask_count = masks_for(length);
  const std::size_t needed = mask_count + differing;
  Word* delta = slot.words.data();
  Form form = Form::in_slot;
  base->least_needed =
      static_cast<std::uint16_t>(std::min<std::size_t>(base->least_needed, needed));
  if (needed > slot.words.size()) {
    const std::size_t least = base->least_needed;
    base->wear += least <= slot.words.size() || needed > least + (least / 2) ? wear_by_drift : 1;
    if (needed > length / 2 || base->wear > worn_out) {
      store_as_template(slot, start);
      return;
    }
    form = Form::spilled;
    delta = static_cast<Word*>(pool.allocate(needed * sizeof(Word)));
    slot.words[0] = reinterpret_cast<Word>(delta);
    slot.words[1] = needed;
  }
  if (mask_count == 1) [[likely]] {
    delta[0] = masks[0];
  } else {
    std::copy_n(masks, mask_count, delta);
  }
  collect_differences(live, masks, mask_count, delta + mask_count);
  ++base->references;
  slot.base_and_form = reinterpret_cast<std::uintptr_t>(base) | static_cast<std::uintptr_t>(form);
}

void ImageStore::store_as_template(Slot& slot, Word* start) {
  const std::size_t length = length_from(start);
  auto* base = new (pool.allocate(sizeof(Template) + (length * sizeof(Word))))
      Template{.start = start, .references = 1, .least_needed = UINT16_MAX, .wear = 0};
  std::memcpy(base->words(), end_ - length, length * sizeof(Word));
  slot.base_and_form =
      reinterpret_cast<std::uintptr_t>(base) | static_cast<std::uintptr_t>(Form::exact);
  if (length <= longest_compared_) {
    ++base->references;
    drop(std::exchange(recent(start), base));
  }
}

Word* ImageStore::load(ProcessId index) {
  Slot& slot = slots_[index];
  const Form form = form_of(slot);
  if (form == Form::empty) {
    return nullptr;
  }
  // NOLINTNEXTLINE(performance-no-int-to-ptr): a slot has no room for separate fields.
  auto* base = reinterpret_cast<Template*>(std::exchange(slot.base_and_form, 0) & ~form_bits);
  Word* delta = form == Form::spilled ? spilled_words(slot) : slot.words.data();
  Word* start = base->start;
  const std::size_t length = length_from(start);
  std::memcpy(end_ - length, base->words(), length * sizeof(Word));
  if (form != Form::exact) {
    apply_differences(end_ - length, delta, masks_for(length), delta + masks_for(length));
  }
  if (form == Form::spilled) {
    pool.release(delta, slot.words[1] * sizeof(Word));
  }
  drop(base);
  return start;
}

}  // namespace mupi::engine
