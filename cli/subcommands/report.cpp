// mupi report: makes a page from a run's JSON report.
#include <filesystem>

#include "cli/report/run_page.hpp"
#include "cli/subcommands/subcommands.hpp"
#include "cli/support/failure.hpp"
#include "cli/support/options.hpp"
#include "cli/support/paths.hpp"
#include "libmupi/support/atomic_file.hpp"

namespace mupi::cli {

int report_command(const Words& arguments) {
  Words reports;
  std::string output;
  Options options(
      "mupi report", "Makes one self-contained page of charts from a run's report.",
      {"mupirun -np 4096 --profile --report run.json ./app", "mupi report run.json -o run.html"});
  options.operands("REPORT", "The file that mupirun --report wrote.", reports);
  options.value("-o,--output", "FILE", "The page (default: REPORT with .html for its suffix)",
                [&](const std::string& text) { output = writable_path(text); });
  if (!options.parse(arguments)) {
    return 0;
  }
  if (reports.size() != 1) {
    refuse("name one report, as in mupi report run.json -o run.html");
  }
  const RunReport run = read_run_report(reports.front());
  if (output.empty()) {
    output = writable_path(std::filesystem::path(reports.front()).replace_extension(".html"));
  }
  if (std::error_code missing; std::filesystem::equivalent(reports.front(), output, missing)) {
    refuse("the page would replace the report {}; name another file with -o",
           in_quotes(reports.front()));
  }
  write_file_atomically(output, run_page(run));
  fmt::print(stderr, "mupi: wrote {}\n", printable(output));
  return 0;
}

}  // namespace mupi::cli
