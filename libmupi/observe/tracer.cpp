#include "libmupi/observe/tracer.hpp"

#include <algorithm>
#include <map>

#include "libmupi/gather.hpp"

namespace mupi {
namespace {

// Numbers the sites in order of name, so that the trace does not show how the ranks were divided.
Timeline join_timelines(std::vector<Timeline> parts) {
  std::map<NamedSite, CallSites::Number> numbers;
  for (const Timeline& part : parts) {
    for (const NamedSite& site : part.sites) {
      numbers.try_emplace(site);
    }
  }
  Timeline whole;
  for (auto& [site, number] : numbers) {
    number = static_cast<CallSites::Number>(whole.sites.size());
    whole.sites.push_back(site);
  }
  for (Timeline& part : parts) {
    std::vector<CallSites::Number> renumbered(part.sites.size());
    std::ranges::transform(part.sites, renumbered.begin(),
                           [&](const NamedSite& site) { return numbers.at(site); });
    for (RankTimeline& line : part.ranks) {
      for (TraceEvent& event : line.events) {
        event.site = renumbered[event.site];
      }
      whole.ranks.push_back(std::move(line));
    }
  }
  return whole;
}

void close_open_calls(Timeline& timeline) {
  const Time end = timeline.end();
  for (RankTimeline& line : timeline.ranks) {
    if (!line.events.empty() && line.events.back().kind != TraceEvent::Kind::leave) {
      line.events.push_back(
          {.time = end, .kind = TraceEvent::Kind::leave, .site = line.events.back().site});
    }
  }
}

}  // namespace

Tracer::Tracer(Simulation& simulation) : simulation_(simulation) {
  std::size_t traced = 0;
  for (const RankSpan range : simulation.config().observation.trace_ranks) {
    for (Rank rank = range.first; rank <= range.last; ++rank, ++traced) {
      if (simulation.engine().is_local(rank)) {
        timeline_.ranks.emplace_back().rank = rank;
      }
    }
  }
  calls_.resize(timeline_.ranks.size());
  events_for_rank_ = most_events / std::max<std::size_t>(traced, 1);
}

bool Tracer::has_room(RankTimeline& line) const {
  line.cut_short = line.events.size() >= events_for_rank_;
  return !line.cut_short;
}

void Tracer::call_entered(const char* call, const void* return_address) {
  const int index = running_index();
  if (index >= 0 && is_mpi_call(call) && calls_[index].depth++ == 0 &&
      has_room(timeline_.ranks[index])) {
    const CallSites::Number site = sites_.number_of(call, return_address);
    calls_[index].open = site;
    timeline_.ranks[index].events.push_back({.time = simulation_.now(), .site = site});
  }
}

void Tracer::call_left() {
  const int index = running_index();
  if (index < 0 || !is_mpi_call(simulation_.locals().call) || --calls_[index].depth != 0) {
    return;
  }
  if (const auto site = std::exchange(calls_[index].open, std::nullopt)) {
    timeline_.ranks[index].events.push_back(
        {.time = simulation_.now(), .kind = TraceEvent::Kind::leave, .site = *site});
  }
}

void Tracer::message_sent(const MessageFacts& message, bool /*waits_for_receive*/) {
  add_message(TraceEvent::Kind::send, message.to, message);
}

void Tracer::message_read(const MessageFacts& message) {
  add_message(TraceEvent::Kind::receive, message.from, message);
}

void Tracer::add_message(TraceEvent::Kind kind, Rank peer, const MessageFacts& message) {
  const int index = running_index();
  const auto site = index >= 0 ? calls_[index].open : std::nullopt;
  if (site && has_room(timeline_.ranks[index])) {
    // Within calls, a rank's threads are not in order.
    const Time time = std::max(simulation_.now(), timeline_.ranks[index].events.back().time);
    timeline_.ranks[index].events.push_back({.time = time,
                                             .kind = kind,
                                             .site = *site,
                                             .peer = peer,
                                             .tag = message.tag,
                                             .context = message.context,
                                             .bytes = message.bytes});
  }
}

std::optional<Timeline> Tracer::gather() {
  timeline_.sites = sites_.names();
  Timeline whole = join_timelines(gather_values(simulation_.engine(), std::move(timeline_)));
  close_open_calls(whole);
  return simulation_.engine().self() == 0 ? std::optional(std::move(whole)) : std::nullopt;
}

}  // namespace mupi
