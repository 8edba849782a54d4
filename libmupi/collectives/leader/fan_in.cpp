// Reduce and Gather under the leader method. Each worker sends the root's worker its data in one
// packet. A member ends when it has heard from its children and sent to its parent.

#include <algorithm>
#include <optional>
#include <vector>

#include "libmupi/collectives/completion.hpp"
#include "libmupi/collectives/contributions.hpp"
#include "libmupi/collectives/dispatcher.hpp"
#include "libmupi/collectives/leader/along_tree.hpp"
#include "libmupi/collectives/leader/leader.hpp"
#include "libmupi/collectives/leader/open_entries.hpp"
#include "libmupi/collectives/leader/partial_results.hpp"

namespace mupi::collectives::leader {
namespace {

class FanIn final : public AlongTree {
 public:
  explicit FanIn(const Origin& origin)
      : AlongTree(origin), partials_(simulation_, size(), signature().bytes), gathered_(size()) {
    if (is_local(tree().root)) {
      missing_shares_ = static_cast<int>(channel().distribution().hosts().size()) - 1;
      expect(missing_shares_);
    }
  }

  void join_as_root(const Buffer& data, const Operation& operation, Request& request) {
    const int root = tree().root;
    tell_observers();
    const Duration busiest = costs().busiest();
    const Time start =
        busiest != Duration() ? channel().start_sending(root, busiest) : simulation_.now();
    contribute(root, start, data, operation);
    partials_.rely_on_running_rank(operation, *data.type);
    count_request();
    root_request_ = &request;
    for (const Scratch& share : std::exchange(early_shares_, {})) {
      merge(share.bytes());
    }
    advance({root, 0, tree().child(root, 0), start, &request});
  }

  // Gives the member's request, or none if it has ended, at `end`.
  RequestPtr join(int rank, const Buffer& data, const Operation& operation, Time& end) {
    const int parent = tree().parent(rank);
    const Hop hop = costs().hop(parent, rank);
    tell_observers();
    const Time start = channel().start_sending(rank, hop.pace);
    contribute(rank, start, data, operation);
    Progress member{rank, 0, tree().child(rank, 0), start, nullptr};
    if (member.next_child == proc_null && !hop.waits_for_receive) {
      end = start + hop.sender_time;
      if (hand_up(member, parent, hop)) {
        advance(member);
      }
      return nullptr;
    }
    RequestPtr request = make_request<CollectiveRequest>(simulation_.rank());
    count_request();
    member.request = request.get();
    advance(member);
    return request;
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
  // A member, and the time at which it has the data of so many of its children.
  struct Progress {
    int rank;
    int children;
    int next_child;  // proc_null once it has all, and sends.
    Time time;
    Request* request;
  };

  [[nodiscard]] int size() const { return channel().group().size(); }
  [[nodiscard]] bool is_gather() const { return signature().call == Call::gather; }

  void contribute(int rank, Time time, const Buffer& data, const Operation& operation) {
    if (is_gather()) {
      gathered_.add(rank, data);
    } else {
      partials_.add(rank, data, operation);
    }
    latest_start_ = std::max(latest_start_, time);
  }

  // Completes all the receives that a member's progress allows: its own, and then those above it.
  void advance(Progress member) {
    while (true) {
      if (member.next_child != proc_null) {
        const std::optional<Progress> child = edges_.meet(member.next_child, member);
        if (!child) {
          return;
        }
        take_in(member, child->time, costs().hop(member.rank, member.next_child));
      } else if (member.rank == tree().root) {
        root_end_ = member.time;
        end_root_if_complete();
        return;
      } else if (!send_up(member)) {
        return;
      }
    }
  }

  // If the parent was waiting for this message, these two make `member` the parent, and are true.
  bool send_up(Progress& member) {
    const int parent = tree().parent(member.rank);
    const Hop hop = costs().hop(parent, member.rank);
    if (hop.waits_for_receive) {
      await_receives(member.rank, 1, member.time + hop.sender_time, *member.request);
    } else {
      end(*member.request, member.time + hop.sender_time);
    }
    return hand_up(member, parent, hop);
  }
  bool hand_up(Progress& member, int parent, const Hop& hop) {
    if (!is_local(parent)) {
      tell_sent(parent, member.rank, member.time, hop);
      return false;
    }
    const std::optional<Progress> receiver = edges_.meet(member.rank, member);
    if (receiver) {
      const Time sent = std::exchange(member, *receiver).time;
      take_in(member, sent, hop);
    }
    return receiver.has_value();
  }

  void take_in(Progress& parent, Time sent, const Hop& hop) {
    if (hop.waits_for_receive) {
      acknowledge(parent.next_child, hop.send_end(sent, parent.time));
    }
    parent.time = hop.receive_end(sent, parent.time);
    parent.next_child = tree().child(parent.rank, ++parent.children);
  }

  void message_left(int edge, Time sent) override {
    if (std::optional<Progress> parent = edges_.meet(edge, {edge, 0, proc_null, sent, nullptr})) {
      take_in(*parent, sent, costs().hop(parent->rank, edge));
      advance(*parent);
    }
  }

  void all_joined() override {
    if (is_local(tree().root)) {
      return;
    }
    std::vector<std::byte> share;
    append(share, gathered_.share());
    partials_.append_share(share);
    send(host_of(tree().root), data_topic, latest_start_ + simulation_.engine().lookahead().remote,
         share);
  }

  // Other members may have ended, so a user operation needs the root to be there.
  void data_came(Bytes share) override {
    if (root_request_ == nullptr) {
      early_shares_.push_back(copy_of(share));
    } else {
      merge(share);
      end_root_if_complete();
    }
  }

  void merge(Bytes share) {
    --missing_shares_;
    if (is_gather()) {
      gathered_.merge(share);
    } else {
      partials_.merge(share);
    }
  }

  // The times may overtake the data.
  void end_root_if_complete() {
    if (root_end_ && missing_shares_ == 0) {
      end(*root_request_, *root_end_);
    }
  }

  Request* root_request_ = nullptr;
  std::optional<Time> root_end_;
  int missing_shares_ = 0;
  Time latest_start_;
  OpenEntries<Progress> edges_;
  PartialResults partials_;
  Contributions gathered_;
  std::vector<Scratch> early_shares_;
};

}  // namespace

RequestPtr fan_in(Member member, const Signature& signature, const Buffer& send,
                  const Buffer& receive, const Operation& operation) {
  auto& instance = Channel::of(simulation(), member).next_instance<FanIn>(member.rank, signature);
  RequestPtr request;
  Time end;
  if (member.rank == signature.root) {
    request = delivering([kept = boost::intrusive_ptr<FanIn>(&instance), receive,
                          type = DatatypePtr(receive.type)] { kept->deliver(receive); });
    instance.join_as_root(send, operation, *request);
  } else {
    request = instance.join(member.rank, send, operation, end);
  }
  instance.count_member();
  if (request == nullptr) {
    return conclude_at(end, signature.form);
  }
  if (signature.form == Form::nonblocking) {
    return request;
  }
  simulation().service<Dispatcher>().wait_promptly(*request);
  request->finish();
  return nullptr;
}

}  // namespace mupi::collectives::leader
