// Alltoall under the leader method. Each worker sends each other one the blocks for its members, in
// one packet. If all of a worker's members wait with buffers that hold their addresses, their own
// blocks go straight from the one to the other.

#include <algorithm>
#include <cstring>
#include <utility>
#include <vector>

#include "libmupi/collectives/leader/leader.hpp"
#include "libmupi/collectives/leader/synchronised.hpp"
#include "libmupi/collectives/leader/transposition.hpp"

namespace mupi::collectives::leader {
namespace {

// A tile holds the blocks from one worker's members to another's: a row for each receiver.
class Alltoall final : public Synchronised {
 public:
  Alltoall(const Origin& origin, const Blocks& send)
      : Synchronised(origin,
                     origin.channel.costs().timing(origin.first_caller.signature, {nullptr, send}),
                     static_cast<int>(origin.channel.distribution().hosts().size()) - 1),
        row_(bytes_of(channel().group().size())),
        sources_(channel().distribution().local_count()),
        targets_(sources_.size()) {
    for (const engine::WorkerId worker : channel().distribution().hosts()) {
      Host& host = hosts_.emplace_back(
          Distribution::runs_on(channel().group(), simulation_.engine().partition(), worker));
      for (const Group::Run& run : host.runs) {
        host.members += run.count;
      }
    }
  }

  [[gnu::noinline]] void contribute(int rank, const Blocks& send, const Blocks& receive) {
    const int index = channel().distribution().local_index(rank);
    if (!is_staged_ && signature().form == Form::blocking && !send.starts_with(receive) &&
        stable_place(send) != nullptr && stable_place(receive) != nullptr) {
      sources_[index] = stable_place(send);
      targets_[index] = stable_place(receive);
      return;
    }
    if (!std::exchange(is_staged_, true)) {
      start_staging();
    }
    send.pack(row_.data());
    stage(index, row_.data());
  }

  void deliver(int rank, const Blocks& receive) const {
    const std::size_t index = channel().distribution().local_index(rank);
    std::byte* row = is_staged_ ? row_.data() : targets_[index];
    for (const Host& host : hosts_) {
      if (!is_staged_ && &host == &hosts_[channel().distribution().own_place()]) {
        continue;
      }
      Bytes rest = host.coming.bytes().subspan(index * bytes_of(host.members));
      for (const Group::Run& run : host.runs) {
        copy_bytes(rest.first(bytes_of(run.count)),
                   {row + bytes_of(run.start), bytes_of(run.count)});
        rest = rest.subspan(bytes_of(run.count));
      }
    }
    if (is_staged_) {
      receive.unpack(row_.bytes());
    }
  }

 private:
  struct Host {
    std::vector<Group::Run> runs;
    int members = 0;
    Scratch leaving{};
    Scratch coming{};
  };

  [[nodiscard]] std::size_t bytes_of(int blocks) const { return signature().bytes * blocks; }

  [[nodiscard]] std::byte* stable_place(const Blocks& blocks) const {
    const Buffer all = blocks.joined().value_or(Buffer::of_bytes(nullptr, 0));
    return all.is_contiguous() && !simulation_.is_swapped(all.data(), all.bytes()) ? all.data()
                                                                                   : nullptr;
  }

  void start_staging() {
    for (Host& host : hosts_) {
      host.leaving = Scratch(bytes_of(host.members) * sources_.size());
    }
    for (int index = 0; index < std::ssize(sources_); ++index) {
      if (sources_[index] != nullptr) {
        stage(index, sources_[index]);
      }
    }
  }

  // One member's blocks become a column of each tile.
  void stage(int index, const std::byte* blocks) const {
    const std::size_t each = signature().bytes;
    const std::size_t width = each * sources_.size();
    for (const Host& host : hosts_) {
      std::size_t position = bytes_of(index);
      for (const Group::Run& run : host.runs) {
        for (int to = run.start; to < run.start + run.count; ++to, position += width) {
          std::memcpy(host.leaving.data() + position, blocks + bytes_of(to), each);
        }
      }
    }
  }

  // Of the local members from `first` on, the blocks for a run of ranks go to the rows.
  void transpose_run(int first, int count, const Group::Run& run,
                     std::span<std::byte* const> rows) const {
    std::vector<const std::byte*> from(count);
    std::transform(&sources_[first], &sources_[first] + count, from.begin(),
                   [&](const std::byte* source) { return source + bytes_of(run.start); });
    transpose(from, rows, signature().bytes);
  }

  void fill_tile(Host& host) const {
    const int members = channel().distribution().local_count();
    host.leaving = Scratch(bytes_of(host.members) * members);
    std::byte* next = host.leaving.data();
    for (const Group::Run& run : host.runs) {
      std::vector<std::byte*> rows(run.count);
      std::ranges::generate(rows, [&] { return std::exchange(next, next + bytes_of(members)); });
      transpose_run(0, members, run, rows);
    }
  }

  void move_own_blocks(const Host& own) const {
    const Distribution& distribution = channel().distribution();
    for (const Group::Run& senders : own.runs) {
      for (const Group::Run& run : own.runs) {
        std::byte* const* first = &targets_[distribution.local_index(run.start)];
        std::vector<std::byte*> rows(run.count);
        std::transform(first, first + run.count, rows.begin(),
                       [&](std::byte* target) { return target + bytes_of(senders.start); });
        transpose_run(distribution.local_index(senders.start), senders.count, run, rows);
      }
    }
  }

  // A packet's topic is its sender's place.
  Task exchange() override {
    const int own = channel().distribution().own_place();
    hosts_[own].coming = std::move(hosts_[own].leaving);
    for (int place = 0; place < std::ssize(hosts_); ++place) {
      if (place != own && !is_staged_) {
        fill_tile(hosts_[place]);
      }
      if (place != own) {
        send_to(place, own, std::exchange(hosts_[place].leaving, {}).bytes());
      }
    }
    if (!is_staged_) {
      move_own_blocks(hosts_[own]);
    }
    for (int place = 0; place < std::ssize(hosts_); ++place) {
      if (place != own) {
        hosts_[place].coming = co_await PacketAwaiter{*this, place};
      }
    }
    release();
  }

  std::vector<Host> hosts_;
  Scratch row_;                            // The blocks of one member, in order of rank.
  std::vector<const std::byte*> sources_;  // The members' buffers, unless all go through tiles.
  std::vector<std::byte*> targets_;
  bool is_staged_ = false;
};

}  // namespace

RequestPtr alltoall(Member member, const Signature& signature, const Blocks& send,
                    const Blocks& receive) {
  auto& instance =
      Channel::of(simulation(), member).next_instance<Alltoall>(member.rank, signature, send);
  instance.contribute(member.rank, send, receive);
  return Synchronised::take_part(
      instance, member.rank,
      [receive, rank = member.rank](const Alltoall& ended) { ended.deliver(rank, receive); });
}

}  // namespace mupi::collectives::leader
