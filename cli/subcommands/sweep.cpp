// mupi sweep: runs a program over a grid of sizes and machines, and charts how it scales.
#include <algorithm>
#include <array>
#include <limits>

#include "cli/run/algorithm_options.hpp"
#include "cli/run/machine_options.hpp"
#include "cli/run/program.hpp"
#include "cli/run/run_options.hpp"
#include "cli/subcommands/subcommands.hpp"
#include "cli/support/failure.hpp"
#include "cli/support/options.hpp"
#include "cli/support/paths.hpp"
#include "cli/support/units.hpp"
#include "cli/sweep/point_store.hpp"
#include "cli/sweep/results.hpp"
#include "libmupi/support/atomic_file.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi::cli {
namespace {

constexpr std::array options_of_replays{"--workers", "--lambda", "--time-limit", "--timeout"};

void read_sizes(const std::string& list, bool are_cores, SweepPlan& plan) {
  if (std::exchange(plan.holds_cores, are_cores) != are_cores && !plan.sizes.empty()) {
    refuse("--np and --cores decide the same thing; give only one");
  }
  for (const std::string& value : split_values(list)) {
    plan.sizes.push_back(parse_count(value, 1, std::numeric_limits<Rank>::max()));
  }
  std::ranges::sort(plan.sizes);
  plan.sizes.erase(std::ranges::unique(plan.sizes).begin(), plan.sizes.end());
}

void declare_swept_options(Options& options, SweepPlan& plan) {
  options.group("Lists, with commas between the values (see mupirun --help)");
  options.value("--np,-n", "N,...", "Virtual ranks (required, unless --cores is given)",
                [&](const std::string& list) { read_sizes(list, false, plan); });
  options.value("--cores", "N,...", "Ranks times threads, for each of --threads-per-rank",
                [&](const std::string& list) { read_sizes(list, true, plan); });
  // Scripts may count the CSV's columns, so these keep their order, and later options follow.
  Words names{"machine",  "latency",   "bandwidth", "ranks-per-node", "eager-limit",
              "topology", "placement", "cpu-speed", "noise-seed",     "collectives"};
  Options of_mupirun("", "", {});
  Machine machine;
  std::ranges::copy_if(declare_machine_options(of_mupirun, machine), std::back_inserter(names),
                       [&](const auto& name) { return std::ranges::count(names, name) == 0; });
  names.insert(names.end(), {"algorithm", threads_option});
  for (const std::string& name : names) {
    options.value(fmt::format("--{}", name), "VALUE,...", "", [&plan, name](const auto& list) {
      if (!plan.options.empty() && plan.options.back().name == name) {
        refuse("give it once, with commas between its values");
      }
      plan.options.push_back(
          {.name = name,
           .values = name == "algorithm" ? split_algorithms(list) : split_values(list)});
    });
  }
}

void declare_fixed_options(Options& options, SweepPlan& plan) {
  options.group("Given to every run");
  for (const char* name : {"--compute", "--repeat", "--workers", "--lambda", "--stack-size",
                           "--fold-memory", "--time-limit", "--timeout", "-x"}) {
    options.value(name, "VALUE", "", [&plan, name](const std::string& value) {
      plan.fixed.insert(plan.fixed.end(), {name, value});
      if (std::ranges::count(options_of_replays, std::string_view(name)) != 0) {
        plan.fixed_in_replays.insert(plan.fixed_in_replays.end(), {name, value});
      }
    });
  }
  options.flag("--profile", "", [&] {
    plan.fixed.emplace_back("--profile");
    plan.fixed_in_replays.emplace_back("--profile");
  });
}

void declare_replay_options(Options& options, SweepPlan& plan) {
  options.group("Recording, to run the program less often");
  options.flag("--replay", "Record each size once, and replay it on every machine",
               [&] { plan.replays = true; });
  options.value("--grow-from", "N,N,...",
                "Record only these ranks, and grow the other sizes from them",
                [&](const std::string& list) {
                  SweepPlan recorded;
                  read_sizes(list, false, recorded);
                  if (recorded.sizes.size() < 2) {
                    refuse("growing needs two sizes or more");
                  }
                  plan.grown_from = recorded.sizes;
                  plan.replays = true;
                });
}

// A mistake in any point's options shows before the first is run.
void check_points(const SweepPlan& plan, std::span<const SweepSeries> grid) {
  for (const SweepSeries& series : grid) {
    for (const SweepPoint& point : series.points) {
      if (const std::optional<Launch> launch = read_run_options(point_arguments(plan, point))) {
        for (const Application& application : launch->applications) {
          check_program(find_program(application.command.front(), application.search_path));
        }
      }
    }
  }
}

class Sweep {
 public:
  Sweep(const SweepPlan& plan, std::vector<SweepSeries> grid, const std::string& folder)
      : plan_(plan), grid_(std::move(grid)), folder_(make_directory(folder)), store_(folder_) {}

  // Returns whether every point finished. The results on disk are whole after each point.
  bool run() {
    // The smallest first, as they are the quickest and the base of the efficiency.
    std::vector<Task> tasks;
    for (std::size_t size = 0; size < plan_.sizes.size(); ++size) {
      for (SweepSeries& series : grid_) {
        SweepPoint& point = series.points[size];
        tasks.push_back(
            {.label = series.label, .point = &point, .stem = store_.stem(plan_, point)});
        PointStore::load(tasks.back().stem, point);
      }
    }
    write_results();
    for (std::size_t index = 0; index < tasks.size(); ++index) {
      const std::string outcome = complete(tasks[index]);
      fmt::print(stderr, "mupi: [{}/{}] {}\n", index + 1, tasks.size(), printable(outcome));
    }
    for (const std::string& finding : sweep_findings(plan_, grid_)) {
      fmt::print("{}\n", printable(finding));
    }
    fmt::print("See {0}/sweep.html and {0}/sweep.csv\n", printable(folder_));
    return std::ranges::all_of(tasks, [](const Task& task) { return task.point->failure.empty(); });
  }

 private:
  struct Task {
    std::string label;
    SweepPoint* point;
    std::string stem;
  };

  std::string complete(const Task& task) {
    SweepPoint& point = *task.point;
    const bool is_kept = point.result.has_value();
    if (!is_kept) {
      store_.run(plan_, point);
      write_results();
    }
    const std::string name = counted(point.ranks, "rank") + (task.label.empty() ? "" : ", ");
    if (!point.result) {
      return fmt::format("{}{}: failed ({}); see {}.log", name, task.label, point.failure,
                         task.stem);
    }
    return fmt::format("{}{}: {}{}{}", name, task.label,
                       readable_seconds(point.result->virtual_seconds, 4),
                       point.result->is_extrapolated() ? ", extrapolated" : "",
                       is_kept ? " (kept from an earlier run)" : "");
  }

  void write_results() const {
    write_file_atomically(folder_ + "/sweep.csv", sweep_csv(plan_, grid_));
    write_file_atomically(folder_ + "/sweep.html", sweep_page(plan_, grid_));
  }

  const SweepPlan& plan_;
  std::vector<SweepSeries> grid_;
  std::string folder_;
  PointStore store_;
};

}  // namespace

int sweep_command(const Words& arguments) {
  SweepPlan plan;
  std::string folder = "sweep";
  Options options("mupi sweep",
                  "Runs a program on every combination of the values, and writes a CSV and a page "
                  "of time and efficiency curves.\nRun it again to resume.",
                  {"mupi sweep --np 64,512,4096,32768 --latency 1us,5us -- ./app",
                   "mupi sweep --np 8,64,512 --scaling weak -o weak -- ./app --cells {np}000",
                   "mupi sweep --np 64,4096 --algorithm allreduce=ring,rabenseifner -- ./app",
                   "mupi sweep --cores 4096 --threads-per-rank 1,4,16 -- ./app",
                   "mupi sweep --np 64,4096,262144 --grow-from 64,216 --scaling weak -- ./app"});
  options.program(
      "The program. In its arguments, {np} and {threads} stand for the ranks and their threads.",
      plan.command);
  options.value("-o,--output", "DIR", "The folder for the results (default: sweep)",
                [&](const std::string& text) { folder = text; });
  options.value("--scaling", "strong|weak", "The problem is fixed (default), or grows with --np",
                [&](const std::string& text) {
                  plan.scaling = static_cast<Scaling>(parse_choice(text, {"strong", "weak"}));
                });
  declare_swept_options(options, plan);
  declare_fixed_options(options, plan);
  declare_replay_options(options, plan);
  if (!options.parse(arguments)) {
    return 0;
  }
  if (plan.sizes.empty() || plan.command.empty()) {
    refuse("give the ranks and a program, as in mupi sweep --np 64,512 -- ./app");
  }
  std::vector<SweepSeries> grid = make_grid(plan);
  check_points(plan, grid);
  return Sweep(plan, std::move(grid), folder).run() ? 0 : 1;
}

}  // namespace mupi::cli
