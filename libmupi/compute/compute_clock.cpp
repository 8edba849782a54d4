#include "libmupi/compute/compute_clock.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "libmupi/compute/burst_meter.hpp"
#include "libmupi/compute/float_modes.hpp"
#include "libmupi/compute/repeated_runs.hpp"
#include "libmupi/error.hpp"
#include "libmupi/gather.hpp"
#include "libmupi/rank_observer.hpp"
#include "libmupi/run_figures.hpp"

namespace mupi {
namespace {

// So many readings in a row see the same time, so that timers around free calls measure zero.
constexpr int free_reads = 256;

// After that each reading moves the clock, by steps that grow by 1/1024. A spin of one second takes
// 12,000 readings, and ends at most 0.1% late.
Duration spin_step(int reads) {
  const double picoseconds = 10'000 * std::exp((reads - free_reads) / 1024.0);
  return Duration::picoseconds(static_cast<std::int64_t>(std::min(picoseconds, 1e9)));
}

// Programs read the clock through one function of their own, so these sites are told apart by the
// calls before them, up to so many.
constexpr int longest_path = 8;

// Threads that run the same code have the same sites, on whichever stack.
[[gnu::always_inline]] inline compute::SiteKey site_at(const void* return_address,
                                                       const RankThreads* threads) {
  auto frame = reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0));
  if (threads != nullptr) [[unlikely]] {
    const std::span<std::byte> stack = threads->own_stack();
    frame -= reinterpret_cast<std::uintptr_t>(stack.data()) + stack.size();
  }
  return reinterpret_cast<std::uintptr_t>(return_address) ^ (frame << 40);
}

// A rank's other threads are taken for a team that fills its cores.
compute::TeamPlace place_in_team(const Simulation& simulation) {
  const std::uint32_t number = simulation.threads() != nullptr ? simulation.threads()->number() : 0;
  if (number == 0) [[likely]] {
    return {};
  }
  const int size = std::max(simulation.config().cores_per_rank() - 1, 1);
  return {.size = size, .index = static_cast<int>((number - 1) % size)};
}

}  // namespace

struct ComputeClock::Measuring {
  [[nodiscard]] Duration simulated(double host_nanoseconds) const {
    return Duration::picoseconds(
        static_cast<std::int64_t>(host_nanoseconds * picoseconds_a_nanosecond));
  }

  // An outlier that comes back in enough runs is the program's own.
  double least_of_runs(const compute::Estimate& estimate, const char* call, compute::SiteKey end) {
    const LeastTime least = repeated->least(call, estimate.in_cache * 1000, end);
    double time = least.picoseconds / 1000;
    if (estimate.charge < estimate.in_cache && least.runs < estimate.runs_to_believe) {
      time = std::min(time, estimate.charge);
    }
    return time;
  }

  double picoseconds_a_nanosecond = 0;  // Simulated, in one of the host's.
  NodeSpeeds node_speeds{""};
  compute::BurstTimer timer;
  compute::SiteKey site = 0;
  int path_length = 0;
  bool clock_was_read = false;
  std::optional<compute::BurstMeter> meter;  // Not under --compute raw.
  std::optional<engine::ZeroedArray<Duration>> doubts;
  RepeatedRuns* repeated = nullptr;  // Under --repeat.
};

ComputeClock::ComputeClock(Simulation& simulation)
    : simulation_(simulation),
      attentive_(simulation.config().measures_compute() ||
                 simulation.config().observation.watches_calls()) {
  const Config& config = simulation.config();
  if (!config.measures_compute()) {
    return;
  }
  measuring_ = std::make_unique<Measuring>();
  measuring_->picoseconds_a_nanosecond = 1000 / config.machine.cpu_speed;
  measuring_->node_speeds = NodeSpeeds(config.machine.node.speeds);
  if (config.repetition.runs > 1) {
    measuring_->repeated = &simulation.service<RepeatedRuns>();
  }
  if (config.compute == ComputeMode::measured) {
    const Rank local_ranks = simulation.engine().local_count();
    const std::optional<std::size_t> cache = config.machine.cache_bytes;
    measuring_->meter.emplace(measuring_->timer,
                              compute::JobSize{.ranks = config.ranks, .local_ranks = local_ranks},
                              cache ? *cache : compute::host_cache_bytes());
    if (config.observation.profile) {
      measuring_->doubts.emplace(local_ranks);
    }
  }
}

ComputeClock::~ComputeClock() = default;

void ComputeClock::enter_call(const char* call, const void* return_address) {
  compute::FloatModes::enter_call(simulation_);
  if (measuring_) {
    end_burst(call, site_at(return_address, simulation_.threads()));
  }
  if (order_ != nullptr) [[unlikely]] {
    order_(call);
  }
  RankObserver::tell_all([=](RankObserver& each) { each.call_entered(call, return_address); });
}

void ComputeClock::leave_call(const void* return_address) {
  if (order_ != nullptr) [[unlikely]] {
    order_(simulation_.locals().call);
  }
  RankObserver::tell_all([](RankObserver& each) { each.call_left(); });
  if (measuring_) {
    start_burst(site_at(return_address, simulation_.threads()));
  } else {
    start();
  }
  compute::FloatModes::leave_call(simulation_);
  if (after_call_ != nullptr) [[unlikely]] {
    after_call_();
  }
}

void ComputeClock::keep_pace() { simulation_.await_safe_time(); }

void ComputeClock::start_burst(std::uint64_t site) {
  Measuring& state = *measuring_;
  if (!state.meter) {
    if (!state.timer.start()) {
      state.timer.take_checkpoint();
    }
    return;
  }
  state.path_length = std::exchange(state.clock_was_read, false)
                          ? std::min(state.path_length, longest_path) + 1
                          : 0;
  state.site =
      state.path_length == 0 || state.path_length > longest_path ? site : (state.site * 31) + site;
  state.meter->start(simulation_.fibers().resident(), state.site);
}

void ComputeClock::end_burst(const char* call, std::uint64_t site) {
  Measuring& state = *measuring_;
  const compute::BurstTimer::Reading reading = state.timer.stop();
  compute::allocations_go_to = nullptr;
  RankLocals& locals = simulation_.locals();
  if (locals.measuring_paused != 0) {
    return;
  }
  const compute::Estimate estimate =
      state.meter ? state.meter->finish(reading, site, place_in_team(simulation_))
                  : compute::Estimate{.charge = reading.cpu, .in_cache = reading.cpu};
  // Repeated runs judge each of the earlier bursts for itself, and leave no arrears.
  const double time = state.repeated != nullptr ? state.least_of_runs(estimate, call, site)
                                                : estimate.charge + estimate.arrears;
  if (time != estimate.charge && state.meter) {
    state.meter->amend(time - estimate.charge);
  }
  if (!state.node_speeds.empty()) [[unlikely]] {
    const Machine& machine = simulation_.machine();
    state.picoseconds_a_nanosecond =
        1000 / machine.cpu_speed / state.node_speeds.of(machine.node_of(simulation_.rank()));
  }
  if (estimate.doubt != 0 && state.doubts) {
    (*state.doubts)[simulation_.fibers().resident()] +=
        state.simulated(std::min(estimate.doubt, time));
  }
  const Duration burst = state.simulated(time);
  const Duration work =
      burst + simulation_.machine().noise.compute_delay(simulation_.rank(), locals.clock, burst);
  simulation_.advance_to(locals.clock + work);
  count_work(work, true);
  tell_passage(Passage::measured, burst);
  if (work != burst) [[unlikely]] {
    tell_passage(Passage::noise, work - burst);
  }
}

void ComputeClock::count_work(Duration work, bool is_measured) {
  all_work_ += work.in_picoseconds();
  if (RankThreads* threads = simulation_.threads()) [[unlikely]] {
    threads->add_work(work, is_measured);
  }
}

std::int64_t ComputeClock::burst_so_far() const {
  return measuring_ ? static_cast<std::int64_t>(measuring_->timer.so_far()) : 0;
}

void ComputeClock::discard() { compute::allocations_go_to = nullptr; }

void ComputeClock::begin_uncharged() {
  if (measuring_) {
    measuring_->timer.begin_omission();
  }
}

void ComputeClock::end_uncharged() {
  if (measuring_) {
    measuring_->timer.end_omission();
  }
}

void ComputeClock::sample_core() {
  if (measuring_ && measuring_->meter) {
    measuring_->meter->sample_core();
  }
}

void ComputeClock::add_static_data(std::span<const std::byte> bytes) {
  if (measuring_ && measuring_->meter) {
    measuring_->meter->memory().add_to_all(bytes);
  }
}

Duration ComputeClock::doubt(Rank rank) const {
  return measuring_ && measuring_->doubts
             ? (*measuring_->doubts)[rank - simulation_.engine().first_local()]
             : Duration();
}

void ComputeClock::add_to_summary(std::optional<Summary>& summary) {
  if (!measuring_ || !measuring_->meter) {
    return;
  }
  compute::ComputeFigures figures;
  for (const auto& part : gather_values(simulation_.engine(), measuring_->meter->figures())) {
    figures.add(part);
  }
  if (summary) {
    const double charged = figures.charged / 1e9 / simulation_.machine().cpu_speed;
    const double all = summary->total.latest_finish.in_seconds() * summary->config.ranks;
    std::ranges::move(compute_notes(figures, charged / std::max(all, charged)),
                      std::back_inserter(summary->notes));
    summary->sections.push_back({.key = "measured_compute", .json = compute_json(figures)});
  }
}

void ComputeClock::charge(double seconds) {
  if (std::isnan(seconds) || seconds < 0) {
    throw MpiError(ErrorClass::arg, fmt::format("cannot charge {} seconds", seconds));
  }
  if (seconds > (Time::limit() - simulation_.now()).in_seconds()) {
    throw MpiError(
        ErrorClass::arg,
        fmt::format("{} more seconds would pass the limit of virtual time, 50 days", seconds));
  }
  simulation_.advance_to(simulation_.now() + Duration::seconds(seconds));
}

Time ComputeClock::read() {
  RankLocals& locals = simulation_.locals();
  locals.read_clock_since_poll = true;
  if (locals.idle_reads < std::numeric_limits<std::uint16_t>::max()) {
    ++locals.idle_reads;
  }
  if (locals.idle_reads > free_reads) [[unlikely]] {
    locals.clock += spin_step(locals.idle_reads);
  }
  // Bursts leave out the two readings of the counter around this call, which are nearly all that a
  // loop on the clock does. Uncharged, such a loop would take many times its length on the host.
  if (measuring_ && locals.measuring_paused == 0) {
    locals.clock += measuring_->simulated(2 * measuring_->timer.reading_time());
    measuring_->clock_was_read = true;
  }
  return locals.clock;
}

}  // namespace mupi
