// What a rank has sent through a window, and when that is complete.
//
// Requests to one target stay in order, and so does the data that is fetched from it. A request is
// complete one latency after it takes effect. Nothing acknowledges a put: once the safe time has
// passed its completion, it has taken effect.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "absl/container/btree_map.h"
#include "absl/container/inlined_vector.h"
#include "libmupi/network/network_model.hpp"
#include "libmupi/p2p/waiting.hpp"
#include "libmupi/rma/dispatcher.hpp"
#include "libmupi/rma/fetch.hpp"

namespace mupi::rma {

enum class Completion : std::uint8_t {
  local,   // The origin's buffers are free, and fetched data is in them.
  remote,  // The targets' memory has changed too.
};

// Calls come from the owner's fiber, but for take_reply(). Targets are world ranks.
class Origin {
 public:
  Origin(Simulation& simulation, Context window);

  // Fills in the head's route and times, and gives the time by which the data has left.
  Time send(Rank target, PacketPtr request, std::unique_ptr<Fetch> fetch = nullptr);
  void signal(Rank target, Action action);
  // A request that waits behind no other, and that nothing completes.
  void signal_unordered(Rank target, Action action);
  void take_reply(PacketPtr reply);

  // For one target, or all. False if there was nothing to wait for.
  bool complete(std::optional<Rank> target, Completion completion);

  // What an epoch has done to a target. It is forgotten with the target.
  enum class Claim : std::uint8_t { none, started, unchecked, locked };
  [[nodiscard]] Claim claim_on(Rank target) const;
  void claim(Rank target, Claim claim) { peer(target).claim = claim; }
  [[nodiscard]] std::vector<Rank> claimed(Claim claim) const;
  // After they are at least locally complete.
  void forget(std::optional<Rank> target);
  // Throws MpiError if an access has missed a dynamic window. Call it after a remote completion.
  void raise_failure();

 private:
  struct Peer : engine::Pooled {
    Time last_arrival;
    Time last_return;
    Time local_end;
    Time remote_end;
    int awaited_replies = 0;
    Claim claim = Claim::none;
    bool lock_pending = false;
    bool locally_complete = false;
    std::optional<std::uint32_t> place;  // In busy_, while anything is incomplete.
    absl::InlinedVector<std::unique_ptr<Fetch>, 1> fetches;
  };

  Peer& peer(Rank target);
  Time depart(PacketHead& head, Rank target, std::size_t bytes);
  void load_links(Peer& peer, network::Transfer data, Time departure);
  static void keep(Peer& peer, std::unique_ptr<Fetch> fetch);
  bool complete(Peer& peer, Completion completion);
  void set_idle(Peer& peer);

  Simulation& simulation_;
  network::NetworkModel& network_;
  Dispatcher& dispatcher_;
  Waiting& waiting_;
  Context window_;
  absl::btree_map<Rank, std::unique_ptr<Peer>> peers_;
  absl::InlinedVector<Peer*, 2> busy_;
  std::size_t bytes_ahead_ = 0;  // Sent since the rank last waited for the safe time.
  std::optional<std::pair<Time, Rank>> failure_;  // The earliest.
};

}  // namespace mupi::rma
