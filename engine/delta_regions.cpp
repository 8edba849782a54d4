#include "engine/delta_regions.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#include "engine/pool.hpp"

namespace mupi::engine {
namespace {

constexpr std::size_t group_words = 64;
constexpr Word whole_group = ~Word{0};

// The base of all zero bytes. It is small enough to stay in the cache.
alignas(64) constexpr std::array<Word, 512> zero_words{};

}  // namespace

DeltaRegions::DeltaRegions(ProcessId count)
    : find_differences_(difference_finders().back()), records_(count) {}

void DeltaRegions::add(std::span<std::byte> live, std::size_t filled) {
  const std::size_t head =
      std::min(live.size(), -reinterpret_cast<std::uintptr_t>(live.data()) % sizeof(Word));
  const std::span words(reinterpret_cast<Word*>(live.data() + head),
                        (live.size() - head) / sizeof(Word));
  add_edge(live.first(head));
  add_edge(live.subspan(head + words.size_bytes()));
  // Whole groups, so that the spans of zeros are not cut short.
  const std::size_t copied = std::min(words.size(), masks_for((filled + 7) / 8) * group_words);
  if (copied > 0) {
    add_span(
        {words.data(), bases_.emplace_back(words.begin(), words.begin() + copied).data(), copied});
  }
  add_zeros(words.subspan(copied));
}

void DeltaRegions::add_edge(std::span<std::byte> live) {
  if (!live.empty()) {
    Edge& edge = edges_.emplace_back(Edge{.live = live});
    std::memcpy(&edge.base, live.data(), live.size());
    edge.staged = edge.base;
    add_span({&edge.staged, &edge.base, 1});
  }
}

void DeltaRegions::add_span(Span span) {
  spans_.push_back(span);
  masks_.resize(masks_.size() + masks_for(span.words));
}

void DeltaRegions::add_zeros(std::span<Word> live) {
  for (std::size_t first = 0; first < live.size(); first += zero_words.size()) {
    add_span({&live[first], zero_words.data(), std::min(zero_words.size(), live.size() - first)});
  }
}

// Fills the masks, and returns the length of the record that they call for.
std::size_t DeltaRegions::find_changes() {
  for (Edge& edge : edges_) {
    std::memcpy(&edge.staged, edge.live.data(), edge.live.size());
  }
  std::size_t changed = 0;
  Word* masks = masks_.data();
  for (const Span& span : spans_) {
    const std::size_t lines = span.words / 8 * 8;
    masks[masks_for(span.words) - 1] = 0;
    changed += lines != 0 ? find_differences_(span.live, span.base, lines, masks) : 0;
    for (std::size_t word = lines; word < span.words; ++word) {
      const auto differs = static_cast<Word>(span.live[word] != span.base[word]);
      masks[word / group_words] |= differs << (word % group_words);
      changed += differs;
    }
    masks += masks_for(span.words);
  }
  return changed + (2 * (masks_.size() - std::ranges::count(masks_, Word{0})));
}

// Puts the initial words back. Those that they replace go to the record, if there is one.
void DeltaRegions::take_changes(Word* record) {
  const Word* masks = masks_.data();
  for (const Span& span : spans_) {
    for (std::size_t first = 0; first < span.words; first += group_words) {
      const Word mask = *masks++;
      if (mask == 0) {
        continue;
      }
      Word* live = span.live + first;
      if (record != nullptr) {
        *record++ = reinterpret_cast<Word>(live);
        *record++ = mask;
      }
      if (mask == whole_group) {
        record = record != nullptr ? std::copy_n(live, group_words, record) : nullptr;
        std::copy_n(span.base + first, group_words, live);
        continue;
      }
      for (Word rest = mask; rest != 0; rest &= rest - 1) {
        const int word = std::countr_zero(rest);
        const Word value = std::exchange(live[word], span.base[first + word]);
        if (record != nullptr) {
          *record++ = value;
        }
      }
    }
  }
  unstage_edges();
}

void DeltaRegions::unstage_edges() {
  for (const Edge& edge : edges_) {
    std::memcpy(edge.live.data(), &edge.staged, edge.live.size());
  }
}

void DeltaRegions::release(ProcessId index) {
  if (Record* record = std::exchange(records_[index], nullptr)) {
    pool.release(record, sizeof(Record) + (record->capacity * sizeof(Word)));
  }
}

void DeltaRegions::store(ProcessId index) {
  const auto length = static_cast<std::uint32_t>(find_changes());
  Record*& record = records_[index];
  if (record != nullptr && (length > record->capacity || length < record->capacity / 2)) {
    release(index);
  }
  if (length == 0) {
    return;
  }
  if (record == nullptr) {
    const std::uint32_t capacity = length + (length / 16);
    record = new (pool.allocate(sizeof(Record) + (capacity * sizeof(Word)))) Record{capacity, 0};
  }
  record->length = length;
  take_changes(record->words());
}

void DeltaRegions::discard(ProcessId index) {
  release(index);
  if (find_changes() != 0) {
    take_changes(nullptr);
  }
}

void DeltaRegions::load(ProcessId index) {
  Record* record = records_[index];
  if (record == nullptr) {
    return;
  }
  const Word* next = record->words();
  for (const Word* end = next + record->length; next != end;) {
    auto* live = reinterpret_cast<Word*>(*next++);
    const Word mask = *next++;
    if (mask == whole_group) {
      std::copy_n(next, group_words, live);
      next += group_words;
      continue;
    }
    for (Word rest = mask; rest != 0; rest &= rest - 1) {
      live[std::countr_zero(rest)] = *next++;
    }
  }
  unstage_edges();
}

}  // namespace mupi::engine
