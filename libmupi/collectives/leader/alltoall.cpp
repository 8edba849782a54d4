// Alltoall under the leader method. Each worker sends each other one the blocks for its members, in
// one packet.

#include <cstring>
#include <vector>

#include "libmupi/collectives/leader/leader.hpp"
#include "libmupi/collectives/leader/synchronised.hpp"

namespace mupi::collectives::leader {
namespace {

// A tile holds the blocks from one worker's members to another's: a row for each receiver.
class Alltoall final : public Synchronised {
 public:
  Alltoall(const Origin& origin, const Blocks& send)
      : Synchronised(origin,
                     origin.channel.costs().timing(origin.first_caller.signature, {nullptr, send}),
                     static_cast<int>(origin.channel.distribution().hosts().size()) - 1),
        row_(bytes_of(channel().group().size())) {
    for (const engine::WorkerId worker : channel().distribution().hosts()) {
      Host& host = hosts_.emplace_back(
          Distribution::runs_on(channel().group(), simulation_.engine().partition(), worker));
      for (const Group::Run& run : host.runs) {
        host.members += run.count;
      }
      host.leaving = Scratch(bytes_of(host.members) * channel().distribution().local_count());
    }
  }

  [[gnu::noinline]] void contribute(int rank, const Blocks& send) {
    send.pack(row_.data());
    const std::size_t each = signature().bytes;
    const std::size_t width = bytes_of(channel().distribution().local_count());
    for (const Host& host : hosts_) {
      std::size_t position = bytes_of(channel().distribution().local_index(rank));
      for (const Group::Run& run : host.runs) {
        for (int to = run.start; to < run.start + run.count; ++to, position += width) {
          std::memcpy(host.leaving.data() + position, row_.data() + bytes_of(to), each);
        }
      }
    }
  }

  void deliver(int rank, const Blocks& receive) const {
    const std::size_t index = channel().distribution().local_index(rank);
    for (const Host& host : hosts_) {
      Bytes rest = host.coming.bytes().subspan(index * bytes_of(host.members));
      for (const Group::Run& run : host.runs) {
        copy_bytes(rest.first(bytes_of(run.count)), row_.bytes().subspan(bytes_of(run.start)));
        rest = rest.subspan(bytes_of(run.count));
      }
    }
    receive.unpack(row_.bytes());
  }

 private:
  struct Host {
    std::vector<Group::Run> runs;
    int members = 0;
    Scratch leaving{};
    Scratch coming{};
  };

  [[nodiscard]] std::size_t bytes_of(int blocks) const { return signature().bytes * blocks; }

  // A packet's topic is its sender's place.
  Task exchange() override {
    const int own = channel().distribution().own_place();
    hosts_[own].coming = std::move(hosts_[own].leaving);
    for (int place = 0; place < std::ssize(hosts_); ++place) {
      if (place != own) {
        send_to(place, own, std::exchange(hosts_[place].leaving, {}).bytes());
      }
    }
    for (int place = 0; place < std::ssize(hosts_); ++place) {
      if (place != own) {
        hosts_[place].coming = co_await PacketAwaiter{*this, place};
      }
    }
    release();
  }

  std::vector<Host> hosts_;
  Scratch row_;  // The blocks of one member, in order of rank.
};

}  // namespace

RequestPtr alltoall(Member member, const Signature& signature, const Blocks& send,
                    const Blocks& receive) {
  auto& instance =
      Channel::of(simulation(), member).next_instance<Alltoall>(member.rank, signature, send);
  instance.contribute(member.rank, send);
  return Synchronised::take_part(
      instance, member.rank,
      [receive, rank = member.rank](const Alltoall& ended) { ended.deliver(rank, receive); });
}

}  // namespace mupi::collectives::leader
