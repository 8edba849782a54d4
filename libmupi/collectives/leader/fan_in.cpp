// Reduce and Gather under the leader method. Each worker sends the root's worker one packet, and
// only the root waits. It ends when it would in the tree, whose times workers work out as far as
// they can.

#include "absl/container/flat_hash_map.h"
#include "libmupi/collectives/channel.hpp"
#include "libmupi/collectives/completion.hpp"
#include "libmupi/collectives/contributions.hpp"
#include "libmupi/collectives/leader/leader.hpp"
#include "libmupi/collectives/leader/partial_results.hpp"
#include "libmupi/collectives/tree_cost.hpp"

namespace mupi::collectives::leader {
namespace {

class FanIn final : public Instance {
 public:
  explicit FanIn(const Origin& origin)
      : Instance(origin),
        tree_(channel().tree(signature())),
        root_host_(
            simulation_.engine().partition().owner(channel().group().world_rank(signature().root))),
        partials_(simulation_, size(), signature().bytes),
        gathered_(size()) {
    announce();
    if (hosts_root()) {
      expect(static_cast<int>(channel().distribution().hosts().size()) - 1);
    }
  }

  void join_as_root(const Buffer& data, const Operation& operation, Request& request) {
    root_request_ = &request;
    contribute(signature().root, simulation_.now(), data, operation);
    partials_.rely_on_running_rank(operation, *data.type);
    for (const Scratch& share : std::exchange(early_shares_, {})) {
      merge(share.bytes());
    }
    end_if_complete();
  }

  // Returns when the member may go on.
  Time join(int rank, const Buffer& data, const Operation& operation) {
    const int parent = tree_.parent(rank);
    const std::size_t bytes = tree_.edge_bytes(signature(), rank);
    const Time start = channel().start_sending(rank, parent, bytes);
    contribute(rank, start, data, operation);
    end_if_complete();
    return start + channel().idle_cost(rank, parent, bytes).sender_time();
  }

  void deliver(const Buffer& receive) {
    if (is_gather()) {
      gathered_.sort();
      gathered_.unpack_into(receive);
    } else {
      receive.unpack(partials_.result());
    }
  }

 private:
  // A member that has joined, and the time at which it has the data of so many of its children.
  struct Progress {
    int rank;
    int children;
    int next_child;  // proc_null once it has all, and sends.
    Time time;
  };

  [[nodiscard]] int size() const { return channel().group().size(); }
  [[nodiscard]] bool is_gather() const { return signature().call == Call::gather; }
  [[nodiscard]] bool hosts_root() const { return root_host_ == simulation_.engine().self(); }

  void contribute(int rank, Time time, const Buffer& data, const Operation& operation) {
    if (is_gather()) {
      gathered_.add(rank, data);
    } else {
      partials_.add(rank, data, operation);
    }
    latest_start_ = std::max(latest_start_, time);
    advance({rank, 0, tree_.child(rank, 0), time});
  }

  [[nodiscard]] Progress after_receive(const Progress& parent, const Progress& child) const {
    const auto cost =
        channel().idle_cost(child.rank, parent.rank, tree_.edge_bytes(signature(), child.rank));
    return {parent.rank, parent.children + 1, tree_.child(parent.rank, parent.children + 1),
            cost.receive_end(child.time, parent.time)};
  }

  // Completes all the receives that a member's progress allows: its own, and then those above it.
  void advance(Progress member) {
    while (member.next_child != proc_null || member.rank != tree_.root) {
      const bool sends = member.next_child == proc_null;
      const auto peer = waiting_.find(sends ? tree_.parent(member.rank) : member.next_child);
      if (peer == waiting_.end() || peer->second.next_child != (sends ? member.rank : proc_null)) {
        waiting_.emplace(member.rank, member);
        return;
      }
      member = sends ? after_receive(peer->second, member) : after_receive(member, peer->second);
      waiting_.erase(peer);
    }
    end_ = member.time;
  }

  // The share is the number of waiting members, those, and the data.
  void all_joined() override {
    if (hosts_root()) {
      return;
    }
    std::vector<std::byte> share;
    append(share, engine::bytes_of(waiting_.size()));
    for (const auto& [rank, member] : waiting_) {
      append(share, engine::bytes_of(member));
    }
    append(share, gathered_.share());
    partials_.append_share(share);
    send(root_host_, 0, latest_start_ + simulation_.engine().lookahead().remote, share);
  }

  // Other members may have ended, so a user operation needs the root to be there.
  void receive(int /*topic*/, Time /*stamp*/, Bytes share) override {
    if (root_request_ == nullptr) {
      early_shares_.push_back(copy_of(share));
    } else {
      merge(share);
      end_if_complete();
    }
  }

  void merge(Bytes share) {
    for (auto left = engine::take<std::size_t>(share); left != 0; --left) {
      advance(engine::take<Progress>(share));
    }
    if (is_gather()) {
      gathered_.merge(share);
    } else {
      partials_.merge(share);
    }
  }

  void end_if_complete() {
    if (end_) {
      root_request_->end_at(*end_);
    }
  }

  Tree tree_;
  engine::WorkerId root_host_;
  Request* root_request_ = nullptr;
  Time latest_start_;
  absl::flat_hash_map<int, Progress> waiting_;  // For a child, or for their parent to receive.
  std::optional<Time> end_;
  PartialResults partials_;
  Contributions gathered_;
  std::vector<Scratch> early_shares_;
};

}  // namespace

RequestPtr fan_in(Member member, const Signature& signature, const Buffer& send,
                  const Buffer& receive, const Operation& operation) {
  Channel& channel = Channel::of(simulation(), member);
  tell_tree_cost(channel, signature);
  auto& instance = channel.next_instance<FanIn>(member.rank, signature);
  if (member.rank != signature.root) {
    const Time end = instance.join(member.rank, send, operation);
    instance.count_member();
    return conclude_at(end, signature.form);
  }
  RequestPtr request = delivering([kept = boost::intrusive_ptr<FanIn>(&instance), receive,
                                   type = DatatypePtr(receive.type)] { kept->deliver(receive); });
  instance.join_as_root(send, operation, *request);
  instance.count_member();
  return conclude(std::move(request), signature.form);
}

}  // namespace mupi::collectives::leader
