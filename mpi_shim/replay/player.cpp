#include "mpi_shim/replay/player.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <memory>
#include <string>

#include "libmupi/compute/compute_clock.hpp"
#include "libmupi/observe/summary.hpp"
#include "libmupi/p2p/waiting.hpp"
#include "libmupi/process/fault.hpp"
#include "libmupi/recording/file.hpp"
#include "mpi_shim/replay/critical_path.hpp"
#include "mpi_shim/replay/script.hpp"
#include "mpi_shim/requests.hpp"
#include "mpi_shim/startup/rank_life.hpp"

namespace mupi::shim {
namespace {

using Line = Script::Line;

constexpr std::size_t most_waits_at_once = 32;
constexpr Duration long_burst = Duration::microseconds(20);

class Player {
 public:
  explicit Player(const Config& config)
      : script_(recording::read_recording(config.replay.path)),
        node_speeds_(config.machine.node.speeds),
        is_watched_(config.observation.watches_calls()) {
    if (script_.recording().ranks() != config.ranks) {
      throw std::runtime_error("the recording changed as the replay began");
    }
    if (config.replay.finds_critical_path) {
      path_ = std::make_unique<CriticalPath>(script_.recording());
    }
  }

  void run_rank() {
    Hand& hand = simulation().state().part<Hand>();
    script_.deal(hand);
    const recording::Sequence& sequence = script_.recording().sequence(simulation().rank());
    const recording::Timing& timing = script_.recording().timing(simulation().rank());
    for (std::size_t place = 0, learnt = 0; place < sequence.size(); ++place) {
      const Line& line = script_.line(sequence[place]);
      if (timing[place] != 0) {
        pass_time(line, Duration::picoseconds(timing[place]));
      }
      if (line.awaited != recording::none && place >= learnt && !is_watched_) {
        learnt = place + learn_ends(std::span(sequence).subspan(place), hand);
      }
      if (path_ != nullptr) [[unlikely]] {
        play_on_path(line, hand);
      } else if (line.kind == Line::Kind::call) {
        play(line, hand);
      }
    }
  }

  void add_to_summary(Summary& summary) const {
    Config& config = summary.config;
    const auto* mode = std::ranges::find(compute_mode_names, script_.recording().origin.compute);
    config.compute = static_cast<ComputeMode>(mode - compute_mode_names.begin());
    summary.notes.insert(summary.notes.begin(), config.replay.notes.begin(),
                         config.replay.notes.end());
    summary.sections.push_back({.key = "replay", .json = config.replay.facts});
    if (path_ != nullptr && summary.total.finished_ranks == config.ranks) {
      path_->add_to_summary(summary);
    }
  }

 private:
  // A rank does nothing that others see during a row of waits, so it need wake only once for all.
  // Returns how many steps that covers.
  [[gnu::noinline]] std::size_t learn_ends(std::span<const int> steps, const Hand& hand) const {
    std::array<Request*, most_waits_at_once> requests{};
    std::size_t count = 0;
    for (; count < std::min(steps.size(), requests.size()); ++count) {
      const int slot = script_.line(steps[count]).awaited;
      const RequestEntry* entry =
          slot != recording::none ? Requests::find(as<MPI_Request>(hand.slots[slot])) : nullptr;
      if (entry == nullptr) {
        break;
      }
      requests[count] = entry->active.get();
    }
    if (count > 1) {
      for (Request* request : std::span(requests).first(count)) {
        __builtin_prefetch(request, 1);
      }
      simulation().locals().call = "MPI_Wait";
      simulation().service<Waiting>().learn_ends(std::span(requests).first(count));
      simulation().locals().call = nullptr;
      for (const int step : steps.first(count)) {
        __builtin_prefetch(find_entry(as<MPI_Request>(hand.slots[script_.line(step).awaited])), 1);
      }
    }
    return count;
  }

  [[gnu::noinline]] void pass_time(const Line& line, Duration length) const {
    const Line::Kind kind = line.kind;
    Simulation& world = simulation();
    const Machine& machine = world.machine();
    if (kind != Line::Kind::charge && kind != Line::Kind::sleep) {
      const double speed = machine.cpu_speed * node_speeds_.of(machine.node_of(world.rank()));
      length = speed == 1
                   ? length
                   : saturated_picoseconds(static_cast<double>(length.in_picoseconds()) / speed);
    }
    if (length > Time::limit() - world.now()) {
      end_run(fmt::format("{} would pass the limit of virtual time, 50 days", running_rank_text()));
    }
    if (kind != Line::Kind::sleep) {
      length += machine.noise.compute_delay(world.rank(), world.now(), length);
    }
    world.advance_to(world.now() + length);
    // Links take messages in order of time, so those of a rank that ran ahead would only lie in
    // memory, and be out of the cache when their turn came.
    if (length > long_burst && line.awaited == recording::none && machine.has_links()) {
      world.hold_back();
    }
  }

  [[noreturn, gnu::cold]] void refuse(const Line& line, const std::string& reason) const {
    end_run(fmt::format("{} cannot replay {}: {}", running_rank_text(),
                        script_.recording().sites[line.step->site].text(), reason));
  }

  [[gnu::noinline]] const Arguments& arguments_of(const Line& line, Hand& hand) {
    std::string reason;
    try {
      return script_.arguments_of(line, hand);
    } catch (const std::runtime_error& error) {
      reason = error.what();
    }
    refuse(line, reason);
  }

  void play(const Line& line, Hand& hand) {
    const int result =
        is_watched_ ? play_watched(line, hand) : invoke(line.function, arguments_of(line, hand));
    if (result != line.result) [[unlikely]] {
      refuse(line, fmt::format("it gave error {}", result));
    }
    hand.end_call();
  }

  [[gnu::noinline]] int play_watched(const Line& line, Hand& hand) {
    const CallScopeAt scope(line.name, line.site);
    return invoke(line.function, arguments_of(line, hand));
  }

  [[gnu::noinline]] void play_on_path(const Line& line, Hand& hand) {
    if (line.kind == Line::Kind::exit) {
      path_->end_rank(*line.step);
    } else if (line.step->form->find(Role::requests)) {
      wait_in_turn(line, hand);
    } else if (line.kind == Line::Kind::call) {
      path_->enter(*line.step, hand.slots);
      play(line, hand);
      path_->leave(*line.step);
    }
  }

  // It takes the same time as waiting for all at once, and shows which request ends last.
  void wait_in_turn(const Line& line, Hand& hand) {
    const CallScopeAt scope(line.name, line.site);
    for (const int slot : script_.recording().lists[line.step->value(Role::requests)]) {
      const recording::Step wait{line.step->site, recording::find_form("MPI_Wait"), {slot}};
      path_->enter(wait, hand.slots);
      PMPI_Wait(reinterpret_cast<MPI_Request*>(&hand.slots[slot]), MPI_STATUS_IGNORE);
      path_->leave(wait);
    }
  }

  Script script_;
  NodeSpeeds node_speeds_;
  bool is_watched_;
  std::unique_ptr<CriticalPath> path_;
};

// Never destroyed, like the simulation.
Player* player = nullptr;

}  // namespace

std::function<void()> replay_body(const Config& config) {
  player = std::make_unique<Player>(config).release();
  return [] {
    player->run_rank();
    exit_program_at_once(0);
  };
}

void conclude_replay(Summary& summary) { player->add_to_summary(summary); }

}  // namespace mupi::shim
