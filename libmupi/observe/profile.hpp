// Where the ranks' time went, and what they sent. Its size does not grow with the number of ranks,
// and its sums are exact, so it is the same however the ranks are divided among workers.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <string>
#include <vector>

#include "engine/time.hpp"
#include "libmupi/support/constants.hpp"
#include "libmupi/support/time_sum.hpp"
#include "libmupi/symbols/call_sites.hpp"

namespace mupi {

// Divides the ranks into at most so many bins of consecutive ranks, a power of two in each.
class RankBins {
 public:
  RankBins() = default;
  RankBins(Rank ranks, int most)
      : ranks_(ranks),
        shift_(static_cast<int>(std::bit_width(static_cast<unsigned>((ranks - 1) / most)))) {}

  [[nodiscard]] std::size_t count() const { return of(ranks_ - 1) + 1; }
  [[nodiscard]] Rank width() const { return Rank{1} << shift_; }
  [[nodiscard]] std::size_t of(Rank rank) const { return static_cast<std::size_t>(rank >> shift_); }
  [[nodiscard]] Rank first(std::size_t bin) const { return static_cast<Rank>(bin << shift_); }
  // The last bin may be short.
  [[nodiscard]] Rank size(std::size_t bin) const { return std::min(width(), ranks_ - first(bin)); }

 private:
  Rank ranks_ = 1;
  int shift_ = 0;
};

struct TimeSplit {
  TimeSum computing = 0;
  TimeSum communicating = 0;
  TimeSum waiting = 0;

  [[nodiscard]] TimeSum in_mpi() const { return communicating + waiting; }
  [[nodiscard]] TimeSum all() const { return computing + in_mpi(); }
  void add(const TimeSplit& other);
};

// The ranks with the least and the most of something; of equals, the lowest.
struct Extremes {
  struct Holder {
    Duration time;
    Rank rank = -1;  // None yet.
  };
  Holder least;
  Holder most;

  void add(Duration time, Rank rank);
  void add(const Extremes& other);
};

// The rank that is most surely the slowest. Of measured time, a part may be the host's.
struct SlowestRank {
  Duration computing;
  Duration sure;   // Without that part.
  Rank rank = -1;  // None yet.

  void add(const SlowestRank& other);
};

struct Volume {
  std::uint64_t messages = 0;
  std::uint64_t bytes = 0;

  void add(const Volume& other) {
    messages += other.messages;
    bytes += other.bytes;
  }
};

struct SiteFigures {
  std::uint64_t calls = 0;
  TimeSplit time;  // Its computing is that between the call before and this one.
  Volume sent;
  std::vector<TimeSum> in_mpi_by_bin;

  void add(const SiteFigures& other);
};

struct SiteProfile {
  NamedSite site;
  SiteFigures figures;
};

struct BinProfile {
  TimeSplit time;
  Extremes computing;
};

struct Profile {
  Profile() = default;
  explicit Profile(Rank count);

  Rank ranks = 0;
  RankBins bins;
  std::vector<BinProfile> by_bin;
  Extremes communicating;
  Extremes waiting;
  SlowestRank slowest;
  TimeSum sure_computing = 0;
  std::vector<SiteProfile> sites;
  std::array<Volume, 65> by_size{};  // By the bit width of the size.
  RankBins traffic_bins;
  std::vector<Volume> traffic;  // A row for each bin of senders.

  // Sites of the same name become one, and all are then in order of their time in MPI.
  void add(const Profile& other);
  [[nodiscard]] TimeSplit total() const;
  [[nodiscard]] Extremes computing() const;

  void fields(auto& visit) {
    visit(ranks, bins, by_bin, communicating, waiting, slowest, sure_computing, sites, by_size,
          traffic_bins, traffic);
  }
};

// What a reader should know first, in whole sentences.
std::vector<std::string> profile_findings(const Profile& profile);
// The report's "profile", which docs/observing.md describes.
std::string profile_json(const Profile& profile);

}  // namespace mupi
