// Bcast and Scatter under the leader method. The data goes from the root to each worker once. Only
// times go down the tree, so a member waits for those above it and for nobody else.

#include "absl/container/flat_hash_map.h"
#include "libmupi/collectives/channel.hpp"
#include "libmupi/collectives/completion.hpp"
#include "libmupi/collectives/leader/leader.hpp"
#include "libmupi/collectives/packed.hpp"
#include "libmupi/collectives/tree_cost.hpp"

namespace mupi::collectives::leader {
namespace {

class FanOut final : public Instance {
 public:
  explicit FanOut(const Origin& origin) : Instance(origin), tree_(channel().tree(signature())) {
    announce();
    expect(is_local(signature().root) ? 0 : 1);
  }

  void join_as_root(const Buffer& data, Request& request) {
    const int root = signature().root;
    const int farthest = tree_.farthest_child();
    const Time start = channel().start_sending(root, farthest, bytes_to(farthest));
    engine::Engine& engine = simulation_.engine();
    data_ = share_for(engine.self(), data);
    for (const engine::WorkerId host : channel().distribution().hosts()) {
      if (host != engine.self()) {
        send(host, data_topic, start + engine.lookahead().remote,
             is_scatter() ? share_for(host, data).bytes() : data_->bytes());
      }
    }
    ready_.push_back({root, start, &request});
    forward();
  }

  void join(int rank, Request& request) {
    expect(is_local(tree_.parent(rank)) ? 0 : 1);
    match({rank, simulation_.now(), &request});
    forward();
  }

  [[nodiscard]] Bytes data_for(int rank) const {
    const std::size_t bytes = signature().bytes;
    const std::size_t index = is_scatter() ? channel().distribution().local_index(rank) : 0;
    return data_->bytes().subspan(index * bytes, bytes);
  }

 private:
  enum Topic : int { data_topic, time_topic };

  // A member with its request and the time of its call, or without one and the time at which its
  // parent sent to it.
  struct Side {
    int rank;
    Time time;
    Request* request;
  };

  [[nodiscard]] bool is_scatter() const { return signature().call == Call::scatter; }
  [[nodiscard]] bool is_local(int rank) const {
    return simulation_.engine().is_local(channel().group().world_rank(rank));
  }
  [[nodiscard]] std::size_t bytes_to(int rank) const { return tree_.edge_bytes(signature(), rank); }

  [[nodiscard]] Scratch share_for(engine::WorkerId host, const Buffer& data) const {
    if (!is_scatter()) {
      return packed(data);
    }
    const auto runs =
        Distribution::runs_on(channel().group(), simulation_.engine().partition(), host);
    const std::size_t bytes = signature().bytes;
    std::size_t members = 0;
    for (const Group::Run& run : runs) {
      members += run.count;
    }
    Scratch share(members * bytes);
    Space rest = share.bytes();
    for (const Group::Run& run : runs) {
      data.pack(rest.first(run.count * bytes), run.start * bytes);
      rest = rest.subspan(run.count * bytes);
    }
    return share;
  }

  void receive(int topic, Time /*stamp*/, Bytes body) override {
    if (topic == data_topic) {
      data_ = copy_of(body);
    } else {
      match(engine::take<Side>(body));
    }
    forward();
  }

  // The second side to come fixes when the member has its data.
  void match(const Side& side) {
    const auto [first, is_first] = unmatched_.try_emplace(side.rank, side);
    if (is_first) {
      return;
    }
    const Side& member = side.request != nullptr ? side : first->second;
    const Side& parent = side.request != nullptr ? first->second : side;
    const auto cost = channel().idle_cost(tree_.parent(side.rank), side.rank, bytes_to(side.rank));
    ready_.push_back({side.rank, cost.receive_end(parent.time, member.time), member.request});
    unmatched_.erase(first);
  }

  // A time may overtake the data, which comes from another worker, and then waits for it here.
  void forward() {
    while (data_ && !ready_.empty()) {
      Side member = ready_.back();
      ready_.pop_back();
      for (int index = tree_.children(member.rank) - 1; index >= 0; --index) {
        member.time += send_time(member, tree_.child(member.rank, index));
      }
      member.request->end_at(member.time);
    }
  }

  // Returns what it costs the parent.
  Duration send_time(const Side& parent, int child) {
    const auto cost = channel().idle_cost(parent.rank, child, bytes_to(child));
    const Side side{child, parent.time, nullptr};
    if (is_local(child)) {
      match(side);
    } else {
      send(simulation_.engine().partition().owner(channel().group().world_rank(child)), time_topic,
           parent.time + cost.latency(), engine::bytes_of(side));
    }
    return cost.sender_time();
  }

  Tree tree_;
  std::optional<Scratch> data_;  // For a scatter, the blocks of the local members.
  absl::flat_hash_map<int, Side> unmatched_;
  std::vector<Side> ready_;  // Members with the time at which they can send on.
};

}  // namespace

RequestPtr fan_out(Member member, const Signature& signature, const Buffer& send,
                   const Buffer& receive) {
  Channel& channel = Channel::of(simulation(), member);
  tell_tree_cost(channel, signature);
  auto& instance = channel.next_instance<FanOut>(member.rank, signature);
  RequestPtr request = delivering([kept = boost::intrusive_ptr<FanOut>(&instance), receive,
                                   rank = member.rank, type = DatatypePtr(receive.type)] {
    if (receive.bytes() != 0) {
      receive.unpack(kept->data_for(rank));
    }
  });
  if (member.rank == signature.root) {
    instance.join_as_root(send, *request);
  } else {
    instance.join(member.rank, *request);
  }
  instance.count_member();
  return conclude(std::move(request), signature.form);
}

}  // namespace mupi::collectives::leader
