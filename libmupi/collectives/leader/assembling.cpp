// The collectives under the leader method in which every worker gets all contributions: the
// assembly itself, Allgather and the scans.

#include "libmupi/collectives/assembly.hpp"
#include "libmupi/collectives/leader/leader.hpp"
#include "libmupi/collectives/leader/synchronised.hpp"

namespace mupi::collectives {
namespace leader {
namespace {

class Assembling final : public Synchronised {
 public:
  // `timing(Channel&)` runs for the first member alone.
  Assembling(const Origin& origin, const auto& timing)
      : Synchronised(origin, timing(origin.channel)), assembly_(channel().group().size()) {}

  Assembly& assembly() { return assembly_; }
  Contributions& contributions() { return assembly_.contributions(); }

 private:
  Bytes share() override { return contributions().share(); }
  void merge(Bytes share) override { contributions().merge(share); }
  void forget_share() override { contributions().clear(); }
  // The members of an assembly do not know each other's sizes, so its timing is a barrier's.
  Duration late_cost() override {
    contributions().sort();
    return signature().call == Call::assembly
               ? channel().costs().transfer(contributions().total_bytes())
               : Duration();
  }

  Assembly assembly_;
};

// Out of line, so that its frame is gone when the rank is parked.
[[gnu::noinline]] Assembling& contribute_bytes(Member member, const Signature& signature,
                                               const Buffer& own, const auto& timing) {
  auto& instance =
      Channel::of(simulation(), member).next_instance<Assembling>(member.rank, signature, timing);
  instance.contributions().add(member.rank, own);
  return instance;
}

// `deliver` gets the Assembly.
template <class Deliver>
RequestPtr run_assembling(Member member, const Signature& signature, const Buffer& own,
                          const auto& timing, Deliver deliver) {
  return Synchronised::take_part(
      contribute_bytes(member, signature, own, timing), member.rank,
      [deliver = std::move(deliver)](Assembling& ended) { deliver(ended.assembly()); });
}

std::shared_ptr<Scratch> in_rank_order(const Contributions& all) {
  auto joined = std::make_shared<Scratch>(all.total_bytes());
  all.unpack_into(as_buffer(joined->bytes()));
  return joined;
}

std::shared_ptr<Scratch> prefixes(const Contributions& all, std::size_t bytes,
                                  const Combiner& combiner) {
  std::shared_ptr<Scratch> sums = in_rank_order(all);
  for (Space rest = sums->bytes(); rest.size() > bytes; rest = rest.subspan(bytes)) {
    const Space next = rest.subspan(bytes, bytes);
    combiner.combine(rest.first(bytes), next, next);
  }
  return sums;
}

}  // namespace

RequestPtr allgather(Member member, const Signature& signature, const Buffer& send,
                     const Blocks& receive) {
  return run_assembling(
      member, signature, send,
      [&](Channel& channel) { return channel.costs().timing(signature, {nullptr, receive}); },
      [receive](Assembly& assembly) {
        receive.unpack(assembly.result<Scratch>(in_rank_order)->bytes());
      });
}

RequestPtr scan(Member member, const Signature& signature, const Buffer& send,
                const Buffer& receive, const Operation& operation) {
  const int last = signature.call == Call::exscan ? member.rank - 1 : member.rank;
  return run_assembling(
      member, signature, send,
      [&](Channel& channel) {
        return channel.costs().timing(signature, {nullptr, Blocks::items(send)});
      },
      [receive, last, combiner = Combiner(operation, *send.type)](Assembly& assembly) {
        const std::size_t bytes = receive.bytes();
        const auto sums = assembly.result<Scratch>(
            [&](const Contributions& all) { return prefixes(all, bytes, combiner); });
        if (last >= 0) {
          receive.unpack(sums->bytes().subspan(last * bytes, bytes));
        }
      });
}

}  // namespace leader

RequestPtr start_assembly(Member member, engine::Bytes own, std::function<void(Assembly&)> done,
                          Form form) {
  const Buffer data = as_buffer(own);
  if (member->size() > 1) {
    return leader::run_assembling(
        member, {.call = Call::assembly, .form = form}, data,
        [](Channel& channel) { return channel.costs().timing({.call = Call::barrier}, no_pieces); },
        std::move(done));
  }
  const auto alone = std::make_shared<Assembly>(1);
  alone->contributions().add(0, data);
  alone->contributions().sort();
  RequestPtr request = delivering([alone, done = std::move(done)] { done(*alone); });
  request->end_at(simulation().now());
  return conclude(std::move(request), form);
}

}  // namespace mupi::collectives
