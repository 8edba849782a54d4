#include "engine/watched_region.hpp"

#include <algorithm>
#include <utility>

#include "engine/host_clock.hpp"

namespace mupi::engine {
namespace {

// Cooling a page and having it written again costs about so many comparisons.
constexpr std::uint64_t least_patience = 256;
constexpr unsigned most_doublings = 10;

// More pages than this are moved at once, before their copies take memory.
constexpr std::size_t most_pages_copied = 4096;
// Pages need some switches to cool, so copying may first lose this much against moving.
constexpr std::uint64_t most_lost_ticks = rough_ticks(200'000);

}  // namespace

WatchedRegion::WatchedRegion(std::span<std::byte> live, bool is_zero, ProcessId count,
                             bool may_move)
    : watch_(live, is_zero),
      count_(count),
      may_move_(may_move),
      find_differences_(difference_finders().back()),
      cold_words_(count),
      by_number_(watch_.pages()),
      histories_(watch_.pages()) {}

// Each fiber should have had a turn or two.
std::uint64_t WatchedRegion::patience(std::size_t page) const {
  return (least_patience + (2 * static_cast<std::uint64_t>(count_))) << histories_[page].doublings;
}

void WatchedRegion::find_written() {
  std::vector<std::size_t> fresh;
  watch_.for_each_written([&](std::size_t number) {
    if (Page* page = by_number_[number]; page == nullptr) {
      fresh.push_back(number);
    } else if (!page->is_hot) {
      note_cold_change();
      heat(*page);
    }
  });
  if (may_move_ && pages_.size() + fresh.size() > most_pages_copied) {
    lost_ticks_ = most_lost_ticks;
    return;
  }
  for (const std::size_t number : fresh) {
    const Word* base = watch_.file() >= 0 ? watch_.in_file(number) : nullptr;
    by_number_[number] = pages_.emplace_back(std::make_unique<Page>(number, count_, base)).get();
    heat(*pages_.back());
  }
}

void WatchedRegion::note_cold_change() {
  cold_words_.clear();
  cold_since_ = switches_;
}

void WatchedRegion::heat(Page& page) {
  if (History& history = histories_[page.number]; history.cooled_at != 0) {
    const bool has_paid = switches_ - history.cooled_at > 4 * least_patience;
    history.doublings = has_paid ? history.doublings / 2
                                 : std::min<unsigned>(history.doublings + 1, most_doublings);
  }
  hot_.push_back(&page);
  page.is_hot = true;
  page.last_change = switches_;
  page.next_rebase = switches_ + patience(page.number);
}

// The hot pages are written again, and so stay hot.
void WatchedRegion::move_to_file() {
  std::vector<Word> kept;
  for (const auto& page : pages_) {
    kept.insert(kept.end(), watch_.live(page->number), watch_.live(page->number + 1));
  }
  watch_.use_file();
  const Word* next = kept.data();
  for (const auto& page : pages_) {
    std::copy_n(std::exchange(next, next + page_words), page_words, watch_.live(page->number));
  }
}

void WatchedRegion::cool(Page& page) {
  if (watch_.file() < 0) {
    move_to_file();
  }
  page.copies.rebase();
  std::copy_n(watch_.live(page.number), page_words, watch_.in_file(page.number));
  watch_.forget_writes(page.number);
  page.is_hot = false;
  if (!page.copies.are_all_alike()) {
    note_cold_change();
  }
  histories_[page.number].cooled_at = switches_;
}

void WatchedRegion::take_hot_pages(ProcessId index) {
  bool has_cooled = false;
  for (Page* page : hot_) {
    if (page->copies.take(index, watch_.live(page->number), find_differences_)) {
      page->last_change = switches_;
    }
    if (may_cool_ && switches_ - page->last_change > patience(page->number)) {
      cool(*page);
      has_cooled = true;
    } else if (switches_ >= page->next_rebase) {
      page->copies.rebase();
      page->next_rebase = switches_ + std::max(patience(page->number), switches_ / 4);
    }
  }
  if (has_cooled) {
    std::erase_if(hot_, [](const Page* page) { return !page->is_hot; });
    std::erase_if(pages_, [this](const auto& page) {
      const bool is_common = !page->is_hot && page->copies.are_all_alike();
      by_number_[page->number] = is_common ? nullptr : page.get();
      return is_common;
    });
  }
}

// Moved pages must be found again by the processor.
bool WatchedRegion::should_move(std::uint64_t ticks) {
  constexpr std::uint64_t least_moving_ticks = rough_ticks(10);
  if (!may_move_ || (ticks < least_moving_ticks && lost_ticks_ == 0)) {
    return false;
  }
  // Once the worker has lost its core, a reading means nothing.
  const std::uint64_t spent = lost_ticks_ + std::min(ticks, most_lost_ticks / 64);
  lost_ticks_ = spent - std::min(spent, RemappedRegion::switch_ticks(pages_.size()));
  return lost_ticks_ >= most_lost_ticks;
}

// The resident fiber's pages move as they are, and the others' are made as each is next loaded.
void WatchedRegion::start_moving(ProcessId resident) {
  prepare_for_fork();
  if (watch_.file() >= 0) {
    for (const auto& page : pages_) {
      std::copy_n(page->copies.base(), page_words, watch_.in_file(page->number));
    }
  }
  for (const auto& page : pages_) {
    page->copies.forget(resident);
  }
  has_moved_.assign(count_, false);
  has_moved_[resident] = true;
  moved_ = std::make_unique<RemappedRegion>(watch_.bytes(), count_, count_, watch_.file());
}

void WatchedRegion::store(ProcessId index, bool after_faults) {
  if (moved_ == nullptr) {
    const std::uint64_t start = host_ticks();
    ++switches_;
    if (after_faults) {
      find_written();
    }
    if (lost_ticks_ < most_lost_ticks) {
      take_hot_pages(index);
      if (!should_move(host_ticks() - start + load_ticks_)) {
        return;
      }
    }
    start_moving(index);
  }
  moved_->store(index);
}

void WatchedRegion::discard(ProcessId index, bool after_faults) {
  store(index, after_faults);
  if (moved_ != nullptr) {
    moved_->load(index);
    moved_->discard(index);
  }
  for (const auto& page : pages_) {
    page->copies.forget(index);
  }
}

// The lists pay only if the same pages stay cold for some turns of each fiber.
void WatchedRegion::put_cold_pages(ProcessId index) {
  const bool lists = switches_ - cold_since_ > 2 * static_cast<std::uint64_t>(count_);
  const bool lists_places = lists && !cold_words_.has_places();
  std::vector<Word*> places;
  for (const auto& page : pages_) {
    if (page->is_hot) {
      continue;
    }
    page->copies.put(index, watch_.in_file(page->number));
    if (lists) {
      page->copies.expect_any_in_place();
    }
    if (lists_places) {
      page->copies.list_differing(watch_.in_file(page->number), places);
    }
  }
  if (lists_places) {
    cold_words_.set_places(std::move(places));
  }
  if (lists) {
    cold_words_.remember(index);
  }
}

void WatchedRegion::load(ProcessId index) {
  if (moved_ == nullptr) {
    const std::uint64_t start = host_ticks();
    for (Page* page : hot_) {
      page->copies.put(index, watch_.live(page->number));
    }
    if (hot_.size() != pages_.size() && !cold_words_.put(index)) {
      put_cold_pages(index);
    }
    load_ticks_ = host_ticks() - start;
    return;
  }
  moved_->load(index);
  if (!has_moved_[index]) {
    has_moved_[index] = true;
    for (const auto& page : pages_) {
      page->copies.move_out(index, watch_.live(page->number));
    }
  }
}

void WatchedRegion::prepare_for_fork() {
  may_cool_ = false;
  for (const auto& page : pages_) {
    if (!page->is_hot) {
      volatile Word* first = watch_.live(page->number);
      const Word value = *first;
      *first = value;
      note_cold_change();
      heat(*page);
    }
  }
}

bool WatchedRegions::has_faulted() {
  const long faults = page_faults();
  return std::exchange(faults_, faults) != faults;
}

void WatchedRegions::store(ProcessId index) {
  const bool after_faults = has_faulted();
  for (const auto& region : regions_) {
    region->store(index, after_faults);
  }
}

void WatchedRegions::discard(ProcessId index) {
  const bool after_faults = has_faulted();
  for (const auto& region : regions_) {
    region->discard(index, after_faults);
  }
}

void WatchedRegions::load(ProcessId index) {
  for (const auto& region : regions_) {
    region->load(index);
  }
}

void WatchedRegions::prepare_for_fork() {
  for (const auto& region : regions_) {
    region->prepare_for_fork();
  }
}

}  // namespace mupi::engine
