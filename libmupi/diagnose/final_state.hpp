// What is left when a run is over: where the unfinished ranks are, whom they wait for, and the
// messages and requests that were leaked.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "engine/time.hpp"
#include "libmupi/observation.hpp"
#include "libmupi/symbols/call_sites.hpp"

namespace mupi {

enum class RankStage : std::uint8_t { in_call, computing, not_started, finished };

struct RankLocation {
  RankStage stage = RankStage::in_call;
  NamedSite site;

  // "in MPI_Recv", "computing", ...
  [[nodiscard]] std::string activity() const;
  auto operator<=>(const RankLocation&) const = default;
};

// An equivalence class: the ranks that are at one location.
struct RankClass {
  static constexpr std::size_t most_spans = std::size_t{1} << 20;  // For each worker.

  RankLocation place;
  std::int64_t count = 0;
  Time latest;
  std::vector<RankSpan> spans;  // In order. Those past most_spans are left out.

  void add(Rank rank, Time clock);
  void append(const RankClass& later);
  [[nodiscard]] bool contains(Rank rank) const;
};

// The send or receive that a rank is held up by.
struct RankWait {
  static constexpr Rank unknown_peer = -2;  // The communicator has been freed.

  Rank rank = 0;
  Rank peer = 0;  // In the world, or any_source.
  int tag = 0;
  bool sending = false;
  std::uint64_t context = 0;
};

struct CommunicatorNote {
  std::uint64_t context = 0;
  std::string text;  // "on \"halo\"", "on a communicator of 4 ranks"
};

struct Leaks {
  struct Message {
    Rank to = 0;
    Rank from = 0;
    int tag = 0;
    std::uint64_t bytes = 0;
  };

  std::uint64_t messages = 0;
  Message first_message;  // To the lowest rank, from the lowest.
  std::uint64_t requests = 0;
  Rank first_requester = 0;

  void add_message(const Message& message);
  void add_requests(Rank rank, std::uint64_t count);
  void add(const Leaks& other);
  [[nodiscard]] std::vector<std::string> warnings() const;
};

struct FinalState {
  std::vector<RankClass> classes;               // Empty if nobody asked where the ranks are.
  std::vector<RankWait> waits;                  // At most one for each rank, in order.
  std::vector<CommunicatorNote> communicators;  // Of the waits, the world aside.
  Leaks leaks;
  bool reached_time_limit = false;

  // Adds that of a worker with higher ranks.
  void append(const FinalState& later);
  [[nodiscard]] const RankClass* class_of(Rank rank) const;
  [[nodiscard]] const RankWait* wait_of(Rank rank) const;
  [[nodiscard]] std::int64_t unfinished_ranks() const;
  [[nodiscard]] Time latest_clock() const;
};

// Each of these is a few lines, whatever the number of ranks, and each line starts with a newline.

// The ranks, grouped by where they are.
std::string locations_text(const FinalState& state);
// A cycle of ranks that wait for each other, or else a chain that leads to one that never answers.
std::string waits_text(const FinalState& state);

}  // namespace mupi
