// The partial results of a reduction on one worker, and the form in which they cross to another.
#pragma once

#include <vector>

#include "libmupi/collectives/leader/block_tree.hpp"
#include "libmupi/collectives/packed.hpp"
#include "libmupi/support/constants.hpp"

namespace mupi::collectives::leader {

class PartialResults {
 public:
  PartialResults(Simulation& simulation, int size, std::size_t bytes)
      : simulation_(simulation), tree_(size), bytes_(bytes) {}

  // The running member's data. If it stays as it is until another member adds its own, it may be
  // read where it lies, together with that.
  void add(int rank, const Buffer& data, const Operation& operation, bool stays = false);
  // Makes the running member the one whose operation merges the shares of other workers. It must
  // not end before the last of them.
  void rely_on_running_rank(const Operation& operation, const Datatype& type);

  void append_share(std::vector<std::byte>& out) const;
  // In the fiber of the member relied on, or outside any fiber.
  void merge(Bytes share);
  void clear() { tree_.clear(); }

  // When all ranks are in.
  [[nodiscard]] Bytes result() const { return tree_.total()->bytes(); }

 private:
  void add(Node node, Bytes data, const Combiner& combiner);
  void add_combined(Node node, Scratch sum, const Combiner& combiner);

  Simulation& simulation_;
  BlockTree<Scratch> tree_;
  std::size_t bytes_;
  Combiner combiner_;
  Rank combiner_owner_ = 0;
  int deferred_rank_ = 0;
  Bytes deferred_;  // If not empty, that even rank's own buffer, which is not in the tree yet.
};

}  // namespace mupi::collectives::leader
