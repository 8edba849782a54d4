#include "mpi_shim/replay/recorder.hpp"

#include <fmt/core.h>

#include <array>
#include <memory>
#include <system_error>
#include <vector>

#include "libmupi/compute/compute_clock.hpp"
#include "libmupi/gather.hpp"
#include "libmupi/observe/summary.hpp"
#include "libmupi/process/fault.hpp"
#include "libmupi/recording/file.hpp"
#include "libmupi/support/atomic_file.hpp"
#include "libmupi/support/readable.hpp"
#include "mpi_shim/replay/capture.hpp"
#include "mpi_shim/replay/recorded_call.hpp"

namespace mupi::shim {
namespace {

using recording::Recording;

class Recorder final : public Service, private RankObserver {
 public:
  explicit Recorder(Simulation& simulation)
      : simulation_(simulation),
        node_speeds_(simulation.machine().node.speeds),
        logs_(simulation.engine().local_count()),
        finished_(logs_.size()) {}

  int record(const char* name, void* function, const void* return_address,
             std::initializer_list<Word> words) {
    const CallScopeAt scope(name, return_address);
    RankLog& own = log();
    const OpenCall open(own, name);
    ProgramCall call{treatment(name), function, {}, words.size(), 0};
    std::ranges::copy(words, call.arguments.begin());
    if (call.treatment.way != Treatment::Way::local) {
      call.site = site_of(name, return_address);
    }
    std::string reason = "the job makes too many calls; record fewer steps";
    try {
      const int result = make_and_log(call, own, builder_);
      open_numbers_ += own.numbers() - std::exchange(own.counted_numbers, own.numbers());
      if (open_numbers_ + builder_.numbers() <= recording::most_numbers) {
        return result;
      }
    } catch (const Unrecordable& error) {
      reason = error.what();
    }
    refuse(name, reason);
  }

  void end_rank() {
    log().enter_call(simulation_.now());
    const std::unique_ptr<RankLog> own = std::move(logs_[simulation_.fibers().resident()]);
    open_numbers_ -= own->counted_numbers;
    finished_[simulation_.fibers().resident()] = std::move(*own).finish();
  }

  // Empty unless all its ranks have finished.
  std::string own_part() {
    if (simulation_.finished_ranks() != std::ssize(finished_)) {
      return {};
    }
    for (const auto& [sequence, timing] : finished_) {
      builder_.add_rank(sequence, timing);
    }
    Recording part = std::move(builder_).finish(
        {.command = {}, .compute = "none", .machine = {}, .virtual_time = {}});
    const std::vector<NamedSite> names = sites_.names();
    for (std::size_t number = 0; number < names.size(); ++number) {
      part.sites[site_places_[number]] = names[number];
    }
    return encode(part);
  }

 private:
  // A callback may open another, in the same thread.
  class OpenCall {
   public:
    OpenCall(RankLog& log, const char* name) : log_(log), outer_(log.thread_in_call) {
      const RankThreads* threads = simulation().threads();
      log.thread_in_call = threads != nullptr ? threads->number() : 0;
      if (outer_ && outer_ != log.thread_in_call) {
        refuse(name, "another thread of the rank is in MPI at the same time");
      }
      log.enter_call(simulation().now());
    }
    OpenCall(const OpenCall&) = delete;
    OpenCall& operator=(const OpenCall&) = delete;
    ~OpenCall() {
      log_.thread_in_call = outer_;
      log_.leave_call(simulation().now());
    }

   private:
    RankLog& log_;
    std::optional<std::uint32_t> outer_;
  };

  [[noreturn]] static void refuse(const char* name, const std::string& reason) {
    end_run(fmt::format("{}: --record cannot keep {}: {}", running_rank_text(), name, reason));
  }

  void time_passed(Passage why, Duration length) override { log().time_passed(why, length); }
  void file_accessed(std::size_t bytes) override { log().file_bytes = bytes; }

  RankLog& log() {
    std::unique_ptr<RankLog>& own = logs_[simulation_.fibers().resident()];
    if (own == nullptr) {
      const Machine& machine = simulation_.machine();
      own = std::make_unique<RankLog>(
          builder_, machine.cpu_speed * node_speeds_.of(machine.node_of(simulation_.rank())),
          simulation_.config().measures_compute());
    }
    return *own;
  }

  const Treatment& treatment(const char* name) {
    std::unique_ptr<Treatment>& found = treatments_[name];
    if (found == nullptr) {
      found = std::make_unique<Treatment>(Treatment::of(name));
    }
    return *found;
  }

  // Source lines are looked up after the run, so until then a site has its number for a name.
  int site_of(const char* name, const void* return_address) {
    const CallSites::Number number = sites_.number_of(name, return_address);
    if (number == site_places_.size()) {
      site_places_.push_back(builder_.add(NamedSite{.call = std::to_string(number), .place = {}}));
    }
    return site_places_[number];
  }

  Simulation& simulation_;
  NodeSpeeds node_speeds_;
  recording::Builder builder_;
  CallSites sites_;
  std::vector<int> site_places_;
  absl::flat_hash_map<const void*, std::unique_ptr<Treatment>> treatments_;
  std::vector<std::unique_ptr<RankLog>> logs_;
  std::vector<std::pair<int, int>> finished_;
  std::size_t open_numbers_ = 0;  // In the logs.
};

recording::Origin origin_of(const Summary& summary) {
  const Config& config = summary.config;
  return {.command = config.command,
          .compute = compute_mode_names.at(static_cast<std::size_t>(config.compute)),
          .machine = config.machine.name,
          .ranks_per_node = config.machine.ranks_per_node,
          .threads_per_rank = config.cores_per_rank(),
          .virtual_time = summary.total.latest_finish.since_start()};
}

void write_recording(const std::vector<std::string>& parts, Summary& summary) {
  recording::Builder whole;
  for (const std::string& part : parts) {
    whole.add_ranks(recording::decode(part));
  }
  if (whole.numbers() + (2 * static_cast<std::size_t>(summary.config.ranks)) >
      recording::most_numbers) {
    throw std::runtime_error("the job made too many calls; record fewer steps");
  }
  const std::string bytes = encode(std::move(whole).finish(origin_of(summary)));
  write_file_atomically(summary.config.observation.recording_path, bytes);
  summary.notes.push_back("the recording takes " + readable_bytes(bytes.size()));
}

}  // namespace

int record_call(const char* name, void* function, const void* return_address,
                std::initializer_list<Word> arguments) {
  return simulation().service<Recorder>().record(name, function, return_address, arguments);
}

void start_recording(Simulation& simulation) {
  simulation.service<Recorder>();
  is_recording = true;
}

void record_exit() { simulation().service<Recorder>().end_rank(); }

std::string conclude_recording(Simulation& simulation, std::optional<Summary>& summary) {
  const std::vector<std::string> parts =
      gather_values(simulation.engine(), simulation.service<Recorder>().own_part());
  if (!summary) {
    return {};
  }
  if (std::ranges::any_of(parts, &std::string::empty)) {
    return "no recording was written, as the run did not finish";
  }
  try {
    write_recording(parts, *summary);
  } catch (const std::runtime_error& error) {
    return fmt::format("no recording was written: {}", error.what());
  }
  return {};
}

}  // namespace mupi::shim
