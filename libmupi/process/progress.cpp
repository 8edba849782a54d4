#include "libmupi/process/progress.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <atomic>
#include <cstdlib>
#include <span>

#include "engine/host_clock.hpp"
#include "libmupi/process/host_usage.hpp"
#include "libmupi/process/output_sink.hpp"
#include "libmupi/simulation.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi {
namespace {

constexpr std::int64_t quiet_nanoseconds = 1'000'000'000;
constexpr std::uint64_t ticks_between_updates = engine::rough_ticks(250'000);

struct WorkerProgress {
  std::atomic<std::int64_t> picoseconds;
  std::atomic<std::uint64_t> started;
  std::atomic<std::uint64_t> finished;
  std::atomic<std::uint64_t> events;
  std::atomic<std::uint64_t> bytes;
};

struct ProgressTerminal {
  std::span<WorkerProgress> workers;  // Empty if there is to be no line.
  int descriptor = -1;                // A copy, because ranks may redirect standard error.
  bool is_shown = false;
  bool line_is_open = false;
};

ProgressTerminal terminal;

class ProgressLine final : public Service {
 public:
  explicit ProgressLine(Simulation& simulation) : simulation_(simulation) {
    simulation.engine().watch(*this);
  }

 private:
  void progress() override {
    if (engine::host_ticks() < next_update_) {
      return;
    }
    next_update_ = engine::host_ticks() + ticks_between_updates;
    share_figures();
    const std::int64_t now = engine::host_nanoseconds();
    if (simulation_.engine().self() == 0 && now - start_ > quiet_nanoseconds &&
        !terminal.line_is_open && !is_in_background()) {
      draw(line(now));
    }
  }

  static bool is_in_background() {
    const pid_t foreground = tcgetpgrp(terminal.descriptor);
    return foreground > 0 && foreground != getpgrp();
  }

  // The clock is that of whichever rank ran last.
  void share_figures() {
    const engine::Counters& counters = simulation_.engine().counters();
    WorkerProgress& own = terminal.workers[simulation_.engine().self()];
    own.picoseconds =
        std::max<std::int64_t>(own.picoseconds, simulation_.now().since_start().in_picoseconds());
    own.started = simulation_.fibers().started();
    own.finished = simulation_.finished_ranks();
    own.events = counters.local_events + counters.remote_events + counters.context_switches;
    own.bytes = host_peak_bytes();
  }

  std::string line(std::int64_t now) {
    const auto total = [](std::atomic<std::uint64_t> WorkerProgress::* figure) {
      std::uint64_t sum = 0;
      for (const WorkerProgress& worker : terminal.workers) {
        sum += worker.*figure;
      }
      return sum;
    };
    std::int64_t picoseconds = 0;
    for (const WorkerProgress& worker : terminal.workers) {
      picoseconds = std::max<std::int64_t>(picoseconds, worker.picoseconds);
    }
    const std::uint64_t events = total(&WorkerProgress::events);
    const double rate = static_cast<double>(events - std::exchange(drawn_events_, events)) * 1e9 /
                        static_cast<double>(now - std::exchange(drawn_at_, now));
    return fmt::format("mupi: at {}, {} started, {} finished, {} events/s, {}",
                       readable_seconds(Duration::picoseconds(picoseconds).in_seconds(), 4),
                       counted(total(&WorkerProgress::started), "rank"),
                       with_commas(total(&WorkerProgress::finished)), short_count(rate),
                       readable_bytes(total(&WorkerProgress::bytes)));
  }

  // A line that wrapped could not be erased. The cursor goes back, for output that is not ours.
  static void draw(std::string text) {
    winsize size{};
    if (ioctl(terminal.descriptor, TIOCGWINSZ, &size) == 0 && size.ws_col > 1) {
      text.resize(std::min<std::size_t>(text.size(), size.ws_col - 1));
    }
    write_fully(terminal.descriptor, text + "\033[K\r");
    terminal.is_shown = true;
  }

  Simulation& simulation_;
  std::uint64_t next_update_ = 0;
  std::int64_t start_ = engine::host_nanoseconds();
  std::int64_t drawn_at_ = start_;
  std::uint64_t drawn_events_ = 0;
};

}  // namespace

void prepare_progress_line(const Config& config) {
  const char* kind = std::getenv("TERM");
  if (!config.print_summary || config.launched || config.started_worker ||
      config.observation.debugged_rank || isatty(STDERR_FILENO) == 0 ||
      (kind != nullptr && std::string_view(kind) == "dumb")) {
    return;
  }
  const std::size_t workers = config.partition().workers();
  engine::Mapping memory(workers * sizeof(WorkerProgress), engine::Mapping::Use::shared);
  terminal.workers = {reinterpret_cast<WorkerProgress*>(memory.leak()), workers};
  terminal.descriptor = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 3);
}

void start_progress_line(Simulation& simulation) {
  if (!terminal.workers.empty()) {
    simulation.service<ProgressLine>();
  }
}

void erase_progress_line(bool ends_line) {
  terminal.line_is_open = !ends_line;
  if (std::exchange(terminal.is_shown, false)) {
    write_fully(terminal.descriptor, "\033[K");
  }
}

}  // namespace mupi
