// Bcast and Scatter under the leader method. The data goes from the root to each worker once. A
// member ends when it has heard from its parent and sent to its children.

#include <optional>
#include <ranges>
#include <vector>

#include "libmupi/collectives/completion.hpp"
#include "libmupi/collectives/leader/along_tree.hpp"
#include "libmupi/collectives/leader/leader.hpp"
#include "libmupi/collectives/leader/open_entries.hpp"
#include "libmupi/collectives/packed.hpp"

namespace mupi::collectives::leader {
namespace {

class FanOut final : public AlongTree {
 public:
  explicit FanOut(const Origin& origin) : AlongTree(origin) {
    expect(is_local(tree().root) ? 0 : 1);
  }

  void join_as_root(const Buffer& data, Request& request) {
    const int root = tree().root;
    tell_observers();
    const Time start = channel().start_sending(
        root, std::max(costs().hop(root, tree().farthest_child()).pace, costs().busiest()));
    engine::Engine& engine = simulation_.engine();
    data_ = share_for(engine.self(), data);
    for (const engine::WorkerId host : channel().distribution().hosts()) {
      if (host != engine.self()) {
        send(host, data_topic, start + engine.lookahead().remote,
             is_scatter() ? share_for(host, data).bytes() : data_->bytes());
      }
    }
    count_request();
    ready_.push_back({root, start, &request});
    forward();
  }

  // A member that has nobody to wait for needs no request. Gives its end, and then it has joined.
  std::optional<Time> join_at_once(int rank) {
    tell_observers();
    const std::optional<Side> parent =
        data_ && costs().is_eager() ? edges_.take(-rank) : std::nullopt;
    if (!parent) {
      return std::nullopt;
    }
    const Time end = send_down(
        {rank, costs().hop(parent->rank, rank).receive_end(parent->time, simulation_.now()),
         nullptr});
    forward();
    return end;
  }

  void join(int rank, Request& request) {
    count_request();
    match(rank, {rank, simulation_.now(), &request});
    forward();
  }

  void deliver(int rank, const Buffer& receive) const {
    if (receive.bytes() != 0) {
      const std::size_t bytes = signature().bytes;
      const std::size_t index = is_scatter() ? channel().distribution().local_index(rank) : 0;
      receive.unpack(data_->bytes().subspan(index * bytes, bytes));
    }
  }

 private:
  // One end of an edge: the child with the time of its call and its request, or the parent with the
  // time at which it sent.
  struct Side {
    int rank;
    Time time;
    Request* request;
  };
  struct Acknowledgement {
    int sender;
    Time end;
  };

  [[nodiscard]] bool is_scatter() const { return signature().call == Call::scatter; }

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

  void data_came(Bytes body) override {
    data_ = copy_of(body);
    forward();
  }
  void message_left(int edge, Time sent) override {
    match(edge, {tree().parent(edge), sent, nullptr});
    forward();
  }

  // The second side to come fixes when the child has its data.
  void match(int edge, const Side& side) {
    const std::optional<Side> other = edges_.meet(-edge, side);
    if (!other) {
      return;
    }
    const Side& child = side.request != nullptr ? side : *other;
    const Side& parent = side.request != nullptr ? *other : side;
    const Hop hop = costs().hop(parent.rank, edge);
    ready_.push_back({edge, hop.receive_end(parent.time, child.time), child.request});
    if (hop.waits_for_receive) {
      acknowledgements_.push_back({parent.rank, hop.send_end(parent.time, child.time)});
    }
  }

  // A time may overtake the data, which comes from another worker, and then waits for it here.
  void forward() {
    while (data_ && !ready_.empty()) {
      const Side member = ready_.back();
      ready_.pop_back();
      send_down(member);
    }
    for (; !acknowledgements_.empty(); acknowledgements_.pop_back()) {
      acknowledge(acknowledgements_.back().sender, acknowledgements_.back().end);
    }
  }

  // Ends the member's request, if it has one, and gives the time of its last send.
  Time send_down(Side member) {
    children_.clear();
    for (int child = tree().child(member.rank, 0); child != proc_null;
         child = tree().child(member.rank, static_cast<int>(children_.size()))) {
      children_.push_back(child);
    }
    int waiting = 0;
    for (const int child : children_ | std::views::reverse) {
      const Hop hop = costs().hop(member.rank, child);
      if (is_local(child)) {
        match(child, {member.rank, member.time, nullptr});
      } else {
        tell_sent(child, child, member.time, hop);
      }
      member.time += hop.sender_time;
      waiting += hop.waits_for_receive ? 1 : 0;
    }
    if (waiting != 0) {
      await_receives(member.rank, waiting, member.time, *member.request);
    } else if (member.request != nullptr) {
      end(*member.request, member.time);
    }
    return member.time;
  }

  std::optional<Scratch> data_;  // For a scatter, the blocks of the local members.
  OpenEntries<Side> edges_;      // By the negative of the child, since the nearest is sent to last.
  std::vector<Side> ready_;      // Members with the time at which they can send on.
  std::vector<Acknowledgement> acknowledgements_;
  std::vector<int> children_;
};

}  // namespace

RequestPtr fan_out(Member member, const Signature& signature, const Buffer& send,
                   const Buffer& receive) {
  auto& instance = Channel::of(simulation(), member).next_instance<FanOut>(member.rank, signature);
  const bool is_root = member.rank == signature.root;
  if (const auto end = is_root ? std::nullopt : instance.join_at_once(member.rank)) {
    instance.deliver(member.rank, receive);
    instance.count_member();
    return conclude_at(*end, signature.form);
  }
  RequestPtr request =
      delivering([kept = boost::intrusive_ptr<FanOut>(&instance), receive, rank = member.rank,
                  type = DatatypePtr(receive.type)] { kept->deliver(rank, receive); });
  if (is_root) {
    instance.join_as_root(send, *request);
  } else {
    instance.join(member.rank, *request);
  }
  instance.count_member();
  return conclude(std::move(request), signature.form);
}

}  // namespace mupi::collectives::leader
