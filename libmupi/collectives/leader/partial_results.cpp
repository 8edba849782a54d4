#include "libmupi/collectives/leader/partial_results.hpp"

namespace mupi::collectives::leader {
namespace {

// Copying fewer bytes is cheaper than the test for swapped memory.
constexpr std::size_t fewest_bytes_deferred = 512;

}  // namespace

void PartialResults::add(int rank, const Buffer& data, const Operation& operation, bool stays) {
  const Combiner combiner(operation, *data.type);
  const Scratch copy = data.is_contiguous() ? Scratch() : packed(data);
  const Bytes bytes = data.is_contiguous() ? Bytes(data.data(), bytes_) : Bytes(copy.bytes());
  if (const Bytes left = std::exchange(deferred_, {}); !left.empty()) {
    if (rank == deferred_rank_ + 1) {
      Scratch sum(bytes_);
      combiner.combine(left, bytes, sum.bytes());
      add_combined({1, deferred_rank_}, std::move(sum), combiner);
      return;
    }
    add({0, deferred_rank_}, left, combiner);
  }
  if (stays && rank % 2 == 0 && bytes_ >= fewest_bytes_deferred && data.is_contiguous() &&
      !simulation_.is_swapped(bytes.data(), bytes_)) {
    deferred_rank_ = rank;
    deferred_ = bytes;
  } else {
    add({0, rank}, bytes, combiner);
  }
}

void PartialResults::add(Node node, Bytes data, const Combiner& combiner) {
  // Data that follows its sibling is combined from where it lies, without a copy.
  const Node left{node.level, node.first & ~(1 << node.level)};
  if (auto sum = left.first != node.first ? tree_.take(left) : std::nullopt) {
    combiner.combine(sum->bytes(), data, sum->bytes());
    add_combined({left.level + 1, left.first}, std::move(*sum), combiner);
  } else {
    add_combined(node, copy_of(data), combiner);
  }
}

void PartialResults::add_combined(Node node, Scratch sum, const Combiner& combiner) {
  tree_.add(node, std::move(sum), [&](const Scratch& left, const Scratch& right) {
    combiner.combine(left.bytes(), right.bytes(), left.bytes());
  });
}

void PartialResults::rely_on_running_rank(const Operation& operation, const Datatype& type) {
  combiner_ = Combiner(operation, type);
  combiner_owner_ = simulation_.rank();
}

void PartialResults::append_share(std::vector<std::byte>& out) const {
  tree_.for_each([&](Node node, const Scratch& value) {
    append(out, engine::bytes_of(node));
    append(out, value.bytes());
  });
}

void PartialResults::merge(Bytes share) {
  if (!combiner_.prepare(simulation_, combiner_owner_)) {
    return;
  }
  while (!share.empty()) {
    const auto node = engine::take<Node>(share);
    add(node, share.first(bytes_), combiner_);
    share = share.subspan(bytes_);
  }
}

}  // namespace mupi::collectives::leader
