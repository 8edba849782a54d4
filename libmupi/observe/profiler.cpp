#include "libmupi/observe/profiler.hpp"

#include <algorithm>
#include <string_view>
#include <utility>

#include "libmupi/gather.hpp"

namespace mupi {
namespace {

// Ranks mostly resume in order.
constexpr int prefetched_ranks = 8;

// These take what the file system or the network takes, whatever the other ranks are doing.
bool needs_no_partner(std::string_view call) {
  static constexpr std::array<std::string_view, 9> starts{
      "MPI_Put",         "MPI_Get",   "MPI_Accumulate",       "MPI_Rput",     "MPI_Rget",
      "MPI_Raccumulate", "MPI_Fetch", "MPI_Compare_and_swap", "MPI_Win_flush"};
  return call.starts_with("MPI_File_") ||
         std::ranges::any_of(starts, [&](auto start) { return call.starts_with(start); });
}

}  // namespace

Profiler::Profiler(Simulation& simulation)
    : simulation_(simulation),
      network_(network::model_of(simulation)),
      clock_(simulation.service<ComputeClock>()),
      accounts_(simulation.engine().local_count()),
      sending_takes_time_(
          network_.idle_cost(network::Distance::within_node, 0).sender_time() != Duration() ||
          network_.idle_cost(network::Distance::between_nodes, 0).sender_time() != Duration()),
      profile_(simulation.config().ranks) {
  std::fill_n(&accounts_[0], simulation.engine().local_count(), RankAccount{});
}

// Each notice leaves its rare work to a function of its own, as its last step, so that the usual
// way saves no registers.

void Profiler::call_entered(const char* call, const void* return_address) {
  RankAccount& own = account();
  if (!is_mpi_call(call) || own.depth++ != 0) {
    return;
  }
  if (return_address == last_call_.return_address && call == last_call_.call) {
    enter_site(own, last_call_.site);
  } else {
    enter_other_site(call, return_address);
  }
}

[[gnu::noinline]] void Profiler::enter_other_site(const char* call, const void* return_address) {
  const CallSites::Number site = numbers_.number_of(call, return_address);
  if (site == sites_.size()) [[unlikely]] {
    sites_.push_back({.figures = {}, .can_wait = !needs_no_partner(call)});
    sites_.back().figures.in_mpi_by_bin.resize(profile_.bins.count());
  }
  if (numbers_.is_at(site, return_address)) {
    last_call_ = {call, return_address, site};
  }
  enter_site(account(), site);
}

inline void Profiler::enter_site(RankAccount& own, CallSites::Number site) {
  own.site = site;
  SiteFigures& figures = sites_[site].figures;
  ++figures.calls;
  if (const Duration computed = simulation_.now() - own.accounted(); computed != Duration()) {
    own.computing += computed;
    figures.time.computing += computed.in_picoseconds();
  }
}

void Profiler::call_left() {
  RankAccount& own = account();
  __builtin_prefetch(&own + prefetched_ranks, 1);
  if (!is_mpi_call(simulation_.locals().call) || --own.depth != 0) {
    return;
  }
  auto& [figures, can_wait] = sites_[std::exchange(own.site, outside_mpi)];
  Duration cost = std::exchange(own.cost, {});
  const Duration taken = simulation_.now() - own.accounted();
  if (taken == Duration()) {
    return;
  }
  if (taken > cost) {
    cost = std::max(cost, std::exchange(own.pending, {}));
  }
  const Duration communicating = can_wait ? std::min(taken, cost) : taken;
  own.communicating += communicating;
  own.waiting += taken - communicating;
  figures.time.communicating += communicating.in_picoseconds();
  figures.time.waiting += (taken - communicating).in_picoseconds();
  figures.in_mpi_by_bin[profile_.bins.of(simulation_.rank())] += taken.in_picoseconds();
}

void Profiler::message_sent(const MessageFacts& message, bool waits_for_receive) {
  const Volume volume{.messages = 1, .bytes = message.bytes};
  const RankBins& bins = profile_.traffic_bins;
  profile_.traffic[(bins.of(message.from) * bins.count()) + bins.of(message.to)].add(volume);
  profile_.by_size[std::bit_width(message.bytes)].add(volume);
  if (const RankAccount& own = account(); own.site != outside_mpi) {
    sites_[own.site].figures.sent.add(volume);
  }
  if (waits_for_receive || sending_takes_time_) {
    price_send(message, waits_for_receive);
  }
}

[[gnu::noinline]] void Profiler::price_send(const MessageFacts& message, bool waits_for_receive) {
  RankAccount& own = account();
  const network::IdleCost cost = network_.idle_cost(message.from, message.to, message.bytes);
  own.cost += cost.sender_time();
  if (waits_for_receive) {
    own.pending = std::max(own.pending, cost.send_after_start());
  }
}

void Profiler::message_read(const MessageFacts& message) {
  if (last_read_.to != message.to || last_read_.from != message.from ||
      last_read_.bytes != message.bytes) {
    price_read(message);
    return;
  }
  RankAccount& own = account();
  own.cost = std::max(own.cost, last_read_.time);
}

[[gnu::noinline]] void Profiler::price_read(const MessageFacts& message) {
  const Duration time = network_.idle_cost(message.from, message.to, message.bytes).one_way();
  last_read_ = {message.from, message.to, message.bytes, time};
  RankAccount& own = account();
  own.cost = std::max(own.cost, last_read_.time);
}

void Profiler::collective_costs(Duration cost, bool in_this_call) {
  RankAccount& own = account();
  if (in_this_call) {
    own.cost += cost;
  } else {
    own.pending = std::max(own.pending, cost);
  }
}

void Profiler::add_ranks() {
  const engine::Engine& engine = simulation_.engine();
  for (Rank index = 0; index < engine.local_count(); ++index) {
    const RankAccount& each = accounts_[index];
    const Rank rank = engine.first_local() + index;
    BinProfile& bin = profile_.by_bin[profile_.bins.of(rank)];
    bin.time.add({.computing = each.computing.in_picoseconds(),
                  .communicating = each.communicating.in_picoseconds(),
                  .waiting = each.waiting.in_picoseconds()});
    bin.computing.add(each.computing, rank);
    profile_.communicating.add(each.communicating, rank);
    profile_.waiting.add(each.waiting, rank);
    const Duration sure = each.computing - std::min(each.computing, clock_.doubt(rank));
    profile_.slowest.add({.computing = each.computing, .sure = sure, .rank = rank});
    profile_.sure_computing += sure.in_picoseconds();
  }
}

std::optional<Profile> Profiler::gather() {
  add_ranks();
  std::vector<NamedSite> names = numbers_.names();
  for (std::size_t number = 0; number < names.size(); ++number) {
    profile_.sites.push_back(
        {.site = std::move(names[number]), .figures = std::move(sites_[number].figures)});
  }
  Profile whole(profile_.ranks);
  for (const Profile& part : gather_values(simulation_.engine(), std::move(profile_))) {
    whole.add(part);
  }
  return simulation_.engine().self() == 0 ? std::optional(std::move(whole)) : std::nullopt;
}

}  // namespace mupi
