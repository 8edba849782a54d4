// Allreduce and the scattering reductions under the leader method. Each contribution is combined
// once, as its member joins, and workers exchange only the blocks that they could not merge.

#include <numeric>

#include "libmupi/collectives/leader/leader.hpp"
#include "libmupi/collectives/leader/partial_results.hpp"
#include "libmupi/collectives/leader/synchronised.hpp"

namespace mupi::collectives::leader {
namespace {

class Allreduce final : public Synchronised {
 public:
  // `blocks()` gives the data as the algorithm sees it, and runs for the first member alone.
  Allreduce(const Origin& origin, const auto& blocks)
      : Synchronised(origin, origin.channel.costs().timing(origin.first_caller.signature,
                                                           Pieces(nullptr, blocks()))),
        partials_(simulation_, channel().group().size(), signature().bytes) {}

  [[gnu::noinline]] void contribute(int rank, const Buffer& data, const Operation& operation) {
    partials_.add(rank, data, operation, signature().form == Form::blocking && !is_last_to_join());
    if (is_last_to_join()) {
      partials_.rely_on_running_rank(operation, *data.type);
    }
  }
  [[nodiscard]] Bytes result() const { return partials_.result(); }

 private:
  Bytes share() override {
    share_.clear();
    partials_.append_share(share_);
    return share_;
  }
  void merge(Bytes share) override { partials_.merge(share); }
  void forget_share() override { partials_.clear(); }

  PartialResults partials_;
  std::vector<std::byte> share_;
};

// `receive` gets the result from the packed `position` on.
RequestPtr reduce_and_slice(Member member, const Signature& signature, const Buffer& send,
                            const Buffer& receive, const Operation& operation, std::size_t position,
                            const auto& blocks) {
  auto& instance =
      Channel::of(simulation(), member).next_instance<Allreduce>(member.rank, signature, blocks);
  instance.contribute(member.rank, send, operation);
  return Synchronised::take_part(
      instance, member.rank,
      [receive, position, type = DatatypePtr(receive.type)](const Allreduce& ended) {
        receive.unpack(ended.result().subspan(position, receive.bytes()));
      });
}

}  // namespace

RequestPtr allreduce(Member member, const Signature& signature, const Buffer& send,
                     const Buffer& receive, const Operation& operation) {
  return reduce_and_slice(member, signature, send, receive, operation, 0,
                          [&] { return Blocks::items(send); });
}

RequestPtr reduce_scatter(Member member, const Signature& signature, const Buffer& send,
                          const Buffer& receive, std::span<const int> counts,
                          const Operation& operation) {
  const std::size_t items_before =
      counts.empty()
          ? receive.count * member.rank
          : std::accumulate(counts.begin(), counts.begin() + member.rank, std::size_t{0});
  return reduce_and_slice(member, signature, send, receive, operation,
                          items_before * send.type->size(),
                          [&] { return Blocks::cut(send, member->size(), counts); });
}

}  // namespace mupi::collectives::leader
