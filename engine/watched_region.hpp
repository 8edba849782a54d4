// A large private region, of which a switch handles only what it must.
//
// A page that no fiber writes, or that all have written alike, costs nothing. One that differs
// between fibers and is left alone is *cold*: a switch stores the differing words. Only a page that
// was written lately is *hot*, and is also compared. If all that comes to cost more than moving the
// pages would, the region changes to that for good.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "engine/cold_words.hpp"
#include "engine/large_regions.hpp"
#include "engine/page_copies.hpp"
#include "engine/page_watch.hpp"
#include "engine/remapped_region.hpp"

namespace mupi::engine {

class WatchedRegion {
 public:
  // `live` is whole pages. It `may_move` if a mapping for each fiber is set aside.
  WatchedRegion(std::span<std::byte> live, bool is_zero, ProcessId count, bool may_move);

  // As in Swappable. Without a page fault since the last call, no other page was written.
  void store(ProcessId index, bool after_faults);
  void discard(ProcessId index, bool after_faults);
  void load(ProcessId index);
  // The child of a fork would see what is stored through the file.
  void prepare_for_fork();

 private:
  struct Page {
    Page(std::size_t its_number, ProcessId count, const Word* base)
        : copies(count, base), number(its_number) {}

    PageCopies copies;
    std::size_t number;
    bool is_hot = false;
    std::uint64_t last_change = 0;  // These count switches.
    std::uint64_t next_rebase = 0;
  };

  struct History {
    std::uint64_t cooled_at : 56;
    std::uint64_t doublings : 8;  // Of its patience, for having been cooled in vain.
  };

  void find_written();
  void take_hot_pages(ProcessId index);
  void cool(Page& page);
  void heat(Page& page);
  void put_cold_pages(ProcessId index);
  void note_cold_change();
  void move_to_file();
  [[nodiscard]] std::uint64_t patience(std::size_t page) const;
  [[nodiscard]] bool should_move(std::uint64_t ticks);
  void start_moving(ProcessId resident);

  PageWatch watch_;
  ProcessId count_;
  bool may_move_;
  bool may_cool_ = true;
  DifferenceFinder find_differences_;
  std::vector<std::unique_ptr<Page>> pages_;  // The hot and the cold ones.
  std::vector<Page*> hot_;
  ColdWords cold_words_;
  std::uint64_t cold_since_ = 0;  // The last switch that changed which are cold.
  std::vector<Page*> by_number_;
  std::vector<History> histories_;  // By number.
  std::uint64_t switches_ = 0;
  std::uint64_t load_ticks_ = 0;
  std::uint64_t lost_ticks_ = 0;  // Against moving.
  std::unique_ptr<RemappedRegion> moved_;
  std::vector<bool> has_moved_;  // Of each fiber, from then on.
};

// All of a worker's, so that a switch counts the faults once.
class WatchedRegions final : public Swappable {
 public:
  void add(std::unique_ptr<WatchedRegion> region) { regions_.push_back(std::move(region)); }

  void store(ProcessId index) override;
  void discard(ProcessId index) override;
  void load(ProcessId index) override;
  void prepare_for_fork();

 private:
  bool has_faulted();

  std::vector<std::unique_ptr<WatchedRegion>> regions_;
  long faults_ = -1;
};

}  // namespace mupi::engine
