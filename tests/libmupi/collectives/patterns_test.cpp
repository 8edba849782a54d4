#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <random>
#include <string>
#include <vector>

#include "libmupi/collectives/catalogue.hpp"
#include "libmupi/collectives/distribution.hpp"
#include "libmupi/collectives/leader/block_tree.hpp"

namespace mupi::collectives {
namespace {

using Brackets = leader::BlockTree<std::string>;

void bracket(std::string& left, const std::string& right) { left = "(" + left + " " + right + ")"; }

// Merges the ranks in the given order on several trees, and then those trees into one.
std::string bracketed(const std::vector<int>& order, int trees) {
  const int size = static_cast<int>(order.size());
  std::vector<Brackets> parts(trees, Brackets(size));
  for (int turn = 0; turn < size; ++turn) {
    parts[turn % trees].add({0, order[turn]}, std::to_string(order[turn]), bracket);
  }
  Brackets whole(size);
  for (const Brackets& part : parts) {
    part.for_each(
        [&](leader::Node node, const std::string& value) { whole.add(node, value, bracket); });
  }
  return *whole.total();
}

TEST(BlockTree, BracketsRanksAlikeForEveryOrderAndSplit) {
  EXPECT_EQ(bracketed({0, 1, 2, 3, 4, 5}, 1), "(((0 1) (2 3)) (4 5))");
  std::mt19937 random(1);  // NOLINT(cert-msc32-c, cert-msc51-cpp): a test must repeat.
  for (int size = 1; size < 70; ++size) {
    std::vector<int> order(size);
    std::iota(order.begin(), order.end(), 0);
    const std::string expected = bracketed(order, 1);
    std::ranges::shuffle(order, random);
    EXPECT_EQ(bracketed(order, 1 + (size % 4)), expected);
  }
}

TEST(BlockTree, KeepsOneValueALevelWhileRanksComeInOrder) {
  Brackets tree(1024);
  for (int rank = 0; rank < 1023; ++rank) {
    tree.add({0, rank}, "", [](auto&&...) {});
  }
  int kept = 0;
  tree.for_each([&](auto&&...) { ++kept; });
  EXPECT_EQ(kept, 10);
}

// Counts the ranks below one, and checks that its children know it as their parent.
int descendants(const Tree& tree, int rank) {
  int count = 1;
  for (int index = 0; index < tree.children(rank); ++index) {
    EXPECT_EQ(tree.parent(tree.child(rank, index)), rank);
    count += descendants(tree, tree.child(rank, index));
  }
  EXPECT_EQ(count, tree.subtree(rank).count);
  return count;
}

TEST(Trees, OfAGatherOrScatterReachEveryRankOnceFromAnyRoot) {
  for (const Call call : {Call::gather, Call::scatter}) {
    for (const auto name : {"linear", "binomial", "textbook_binomial"}) {
      const auto& shape = std::get<TreeShape>(find_algorithm(call, name)->description);
      for (int size = 1; size < 40; ++size) {
        for (int root = 0; root < size; ++root) {
          EXPECT_EQ(descendants(Tree(shape, size, root), root), size) << name;
        }
      }
    }
  }
}

TEST(Distribution, SplitsAscendingAndDescendingRunsAmongWorkers) {
  Group::Builder builder;
  builder.add(1, 12, 4);
  builder.add(48, 9, -6);
  const GroupPtr group = builder.finish();
  const auto partition = engine::Partition::over_workers(50, 7);
  int members = 0;
  for (engine::WorkerId worker = 0; worker < partition.workers(); ++worker) {
    for (const Group::Run& run : Distribution::runs_on(*group, partition, worker)) {
      for (int index = 0; index < run.count; ++index, ++members) {
        EXPECT_EQ(run.at(index), group->world_rank(run.start + index));
        EXPECT_EQ(partition.owner(run.at(index)), worker);
      }
    }
  }
  EXPECT_EQ(members, group->size());
}

}  // namespace
}  // namespace mupi::collectives
