#include "libmupi/network/link_use.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <span>

#include "libmupi/network/fabric.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi::network {
namespace {

constexpr std::size_t listed_links = 10;

struct NumberedLink {
  LinkId id = 0;
  Link link;
};

// Sums of whole numbers are the same however the links are spread over workers.
struct LinkSums {
  __int128_t busy = 0;
  __int128_t queued = 0;
  std::uint64_t links = 0;
  std::uint64_t bytes = 0;
  std::uint64_t chunks = 0;
  std::uint64_t bypassed_bytes = 0;

  void add(const LinkSums& other) {
    busy += other.busy;
    queued += other.queued;
    links += other.links;
    bytes += other.bytes;
    chunks += other.chunks;
    bypassed_bytes += other.bypassed_bytes;
  }
};

double busy_picoseconds(const Link& link) {
  return static_cast<double>(link.busy.in_picoseconds());
}
double queued_picoseconds(const Link& link) { return link.queued_picoseconds; }

// Keeps the links with the highest figures, in order, and the lowest ids among equals.
class Ranking {
 public:
  explicit Ranking(double (*figure)(const Link&)) : figure_(figure) {}

  void consider(const NumberedLink& candidate) {
    const auto order = [this](const NumberedLink& each) {
      return std::pair(-figure_(each.link), each.id);
    };
    if (figure_(candidate.link) == 0) {
      return;
    }
    const auto place = std::ranges::lower_bound(best_, order(candidate), {}, order);
    if (place == best_.end() || place->id != candidate.id) {
      best_.insert(place, candidate);
      best_.resize(std::min(best_.size(), listed_links));
    }
  }
  [[nodiscard]] engine::Bytes bytes() const { return std::as_bytes(std::span(best_)); }
  [[nodiscard]] std::vector<LinkUse::Named> named(const Fabric& fabric) const {
    std::vector<LinkUse::Named> all;
    all.reserve(best_.size());
    for (const auto& [id, link] : best_) {
      all.push_back({.name = fabric.link_name(id),
                     .busy_seconds = link.busy.in_seconds(),
                     .queued_seconds = link.queued_picoseconds / 1e12,
                     .bytes = link.bytes,
                     .chunks = link.chunks});
    }
    return all;
  }

 private:
  double (*figure_)(const Link&);
  std::vector<NumberedLink> best_;
};

double busy_fraction(const LinkUse::Named& link, Time finish) {
  return link.busy_seconds / std::max(finish.in_seconds(), link.busy_seconds);
}

nlohmann::ordered_json links_json(const std::vector<LinkUse::Named>& links, Time finish) {
  auto list = nlohmann::ordered_json::array();
  for (const LinkUse::Named& link : links) {
    list.push_back({{"link", link.name},
                    {"bytes", link.bytes},
                    {"chunks", link.chunks},
                    {"busy_seconds", link.busy_seconds},
                    {"busy_fraction", busy_fraction(link, finish)},
                    {"queued_seconds", link.queued_seconds}});
  }
  return list;
}

}  // namespace

LinkUse gather_link_use(engine::Engine& engine, const Fabric& fabric) {
  LinkSums sums{.bypassed_bytes = fabric.bypassed_bytes()};
  Ranking busiest(busy_picoseconds);
  Ranking most_queued(queued_picoseconds);
  for (const LinkId id : fabric.links().used()) {
    const Link& link = fabric.links()[id];
    sums.add({.busy = link.busy.in_picoseconds(),
              .queued = static_cast<__int128_t>(link.queued_picoseconds),
              .links = 1,
              .bytes = link.bytes,
              .chunks = link.chunks});
    busiest.consider({.id = id, .link = link});
    most_queued.consider({.id = id, .link = link});
  }
  std::vector<std::byte> own;
  for (const engine::Bytes part : {engine::bytes_of(sums), busiest.bytes(), most_queued.bytes()}) {
    own.insert(own.end(), part.begin(), part.end());
  }

  sums = {};
  for (engine::Bytes bytes : engine.gather(own)) {
    sums.add(engine::take<LinkSums>(bytes));
    while (!bytes.empty()) {
      const auto link = engine::take<NumberedLink>(bytes);
      busiest.consider(link);
      most_queued.consider(link);
    }
  }
  return {.routers = fabric.topology().routers(),
          .links = sums.links,
          .total = {.name = "",
                    .busy_seconds = static_cast<double>(sums.busy) / 1e12,
                    .queued_seconds = static_cast<double>(sums.queued) / 1e12,
                    .bytes = sums.bytes,
                    .chunks = sums.chunks},
          .bypassed_bytes = sums.bypassed_bytes,
          .busiest = busiest.named(fabric),
          .most_queued = most_queued.named(fabric)};
}

std::vector<std::string> LinkUse::summary_lines(const Machine& machine, Time finish) const {
  std::vector<std::string> lines{fmt::format(
      "network {}, {} in use; collectives ran as messages{}", machine.interconnect.name(),
      counted(links, "link"),
      machine.barrier_time != Duration() ? ", but barriers took the machine's fixed time" : "")};
  if (!busiest.empty()) {
    lines.push_back(
        fmt::format("busiest link: {}, {:.1f}% of the time; mean queueing at a link {}",
                    busiest.front().name, 100 * busy_fraction(busiest.front(), finish),
                    readable_seconds(total.queued_seconds / static_cast<double>(total.chunks))));
  }
  if (bypassed_bytes != 0) {
    lines.push_back(fmt::format("warning: {} of one-sided operations met no congestion",
                                readable_bytes(bypassed_bytes)));
  }
  return lines;
}

std::string LinkUse::json(const Machine& machine, Time finish) const {
  const Interconnect& interconnect = machine.interconnect;
  const bool adaptive = interconnect.routing == Interconnect::Routing::adaptive;
  return nlohmann::ordered_json{{"topology", interconnect.name()},
                                {"routing", adaptive ? "adaptive" : "minimal"},
                                {"nodes", interconnect.nodes()},
                                {"routers", routers},
                                {"chunk_bytes", interconnect.chunk_bytes},
                                {"links_used", links},
                                {"bytes", total.bytes},
                                {"chunks", total.chunks},
                                {"busy_seconds", total.busy_seconds},
                                {"queued_seconds", total.queued_seconds},
                                {"one_sided_bytes", bypassed_bytes},
                                {"busiest", links_json(busiest, finish)},
                                {"most_queued", links_json(most_queued, finish)}}
      .dump();
}

}  // namespace mupi::network
