// The fibers' copies of one page, each as the words that differ from a base.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "engine/page_watch.hpp"
#include "engine/partition.hpp"

namespace mupi::engine {

class PageCopies {
 public:
  // All copies start as the base, and so does what is in place. A null base is zeros.
  PageCopies(ProcessId count, const Word* base);
  PageCopies(const PageCopies&) = delete;
  PageCopies& operator=(const PageCopies&) = delete;
  ~PageCopies();

  [[nodiscard]] const Word* base() const { return base_.data(); }
  [[nodiscard]] bool are_all_alike() const { return differing_ == 0; }

  // The page in place is that fiber's copy now. False if that is no change.
  bool take(ProcessId index, const Word* page, DifferenceFinder find_differences);
  // Turns the page in place into that fiber's copy.
  void put(ProcessId index, Word* page);
  // The words of the page that differ in any copy. Others may store any fiber's there.
  void list_differing(Word* page, std::vector<Word*>& places) const;
  void expect_any_in_place() { in_place_ = ever_differing_; }
  // Writes all of that fiber's copy to a page of its own, and forgets it.
  void move_out(ProcessId index, Word* page);
  void forget(ProcessId index);
  // Words that all copies have changed alike become the base's, and cost nothing from then on.
  void rebase();

 private:
  using Masks = std::array<Word, masks_for(page_words)>;
  // The values follow it in memory.
  struct Copy {
    Masks masks;
    std::size_t length;

    Word* values() { return reinterpret_cast<Word*>(this + 1); }
  };

  [[nodiscard]] Masks words_changed_alike() const;

  alignas(64) std::array<Word, page_words> base_{};
  Masks in_place_{};        // Where the page in place differs from the base.
  Masks ever_differing_{};  // Since the last change of the base.
  ProcessId count_;
  ProcessId differing_ = 0;  // Fibers with a Copy.
  std::vector<Copy*> copies_;
};

}  // namespace mupi::engine
