#include "engine/page_copies.hpp"

#include <algorithm>
#include <functional>
#include <utility>

#include "engine/pool.hpp"

namespace mupi::engine {
namespace {

constexpr std::size_t words_in_group = 64;

}  // namespace

PageCopies::PageCopies(ProcessId count, const Word* base) : count_(count), copies_(count) {
  if (base != nullptr) {
    std::copy_n(base, page_words, base_.begin());
  }
}

PageCopies::~PageCopies() {
  for (ProcessId index = 0; differing_ != 0; ++index) {
    forget(index);
  }
}

void PageCopies::forget(ProcessId index) {
  if (Copy* copy = std::exchange(copies_[index], nullptr)) {
    pool.release(copy, sizeof(Copy) + (copy->length * sizeof(Word)));
    --differing_;
  }
}

bool PageCopies::take(ProcessId index, const Word* page, DifferenceFinder find_differences) {
  const std::size_t length = find_differences(page, base(), page_words, in_place_.data());
  std::ranges::transform(ever_differing_, in_place_, ever_differing_.begin(), std::bit_or());
  Copy*& copy = copies_[index];
  if (length == 0) {
    const bool had_copy = copy != nullptr;
    forget(index);
    return had_copy;
  }
  std::array<Word, page_words> values;
  collect_differences(page, in_place_.data(), in_place_.size(), values.data());
  if (copy != nullptr && copy->masks == in_place_ &&
      std::equal(values.begin(), values.begin() + length, copy->values())) {
    return false;
  }
  if (copy == nullptr || copy->length != length) {
    forget(index);
    copy = new (pool.allocate(sizeof(Copy) + (length * sizeof(Word)))) Copy{{}, length};
    ++differing_;
  }
  copy->masks = in_place_;
  std::copy_n(values.begin(), length, copy->values());
  return true;
}

void PageCopies::put(ProcessId index, Word* page) {
  Copy* copy = copies_[index];
  for (std::size_t group = 0; group < in_place_.size(); ++group) {
    const Word wanted = copy != nullptr ? copy->masks[group] : 0;
    for (Word stale = std::exchange(in_place_[group], wanted) & ~wanted; stale != 0;
         stale &= stale - 1) {
      const std::size_t word = (group * words_in_group) + std::countr_zero(stale);
      page[word] = base_[word];
    }
  }
  if (copy != nullptr) {
    apply_differences(page, in_place_.data(), in_place_.size(), copy->values());
  }
}

void PageCopies::list_differing(Word* page, std::vector<Word*>& places) const {
  for (std::size_t group = 0; group < ever_differing_.size(); ++group) {
    for (Word rest = ever_differing_[group]; rest != 0; rest &= rest - 1) {
      places.push_back(page + (group * words_in_group) + std::countr_zero(rest));
    }
  }
}

void PageCopies::move_out(ProcessId index, Word* page) {
  std::ranges::copy(base_, page);
  in_place_ = {};
  put(index, page);
  forget(index);
}

PageCopies::Masks PageCopies::words_changed_alike() const {
  Masks alike = copies_.front()->masks;
  alignas(64) std::array<Word, page_words> first{};
  alignas(64) std::array<Word, page_words> other{};
  apply_differences(first.data(), alike.data(), alike.size(), copies_.front()->values());
  for (Copy* copy : copies_) {
    apply_differences(other.data(), copy->masks.data(), alike.size(), copy->values());
    for (std::size_t group = 0; group < alike.size(); ++group) {
      alike[group] &= copy->masks[group];
      for (Word rest = alike[group]; rest != 0; rest &= rest - 1) {
        const std::size_t word = (group * words_in_group) + std::countr_zero(rest);
        alike[group] &= first[word] == other[word] ? ~Word{0} : ~(rest & -rest);
      }
    }
    if (alike == Masks{}) {
      break;
    }
  }
  return alike;
}

void PageCopies::rebase() {
  const Masks alike = differing_ == count_ ? words_changed_alike() : Masks{};
  if (alike == Masks{}) {
    return;
  }
  Masks in_place = in_place_;
  alignas(64) std::array<Word, page_words> page = base_;
  in_place_ = {};
  put(0, page.data());
  for (std::size_t word = 0; word < page_words; ++word) {
    if ((alike[word / words_in_group] >> (word % words_in_group) & 1) != 0) {
      base_[word] = page[word];
    }
  }
  const DifferenceFinder find_differences = difference_finders().back();
  ever_differing_ = {};
  for (ProcessId index = 0; index < count_; ++index) {
    put(index, page.data());
    take(index, page.data(), find_differences);
  }
  in_place_ = in_place;
}

}  // namespace mupi::engine
