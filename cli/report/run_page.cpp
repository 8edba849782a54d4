#include "cli/report/run_page.hpp"

#include "cli/report/plot.hpp"
#include "cli/report/profile_sections.hpp"
#include "cli/report/replay_sections.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi::cli {
namespace {

Words run_findings(const RunReport& run) {
  Words findings = run.profile ? run.profile->findings : Words();
  if (run.outcome != "finished") {
    findings.insert(findings.begin(), fmt::format("The run did not finish: {}.", run.outcome));
  } else if (run.exit_code != 0) {
    findings.insert(findings.begin(),
                    fmt::format("The program ended with exit code {}.", run.exit_code));
  } else if (!run.profile) {
    findings.push_back(fmt::format("The program takes {} on {}.",
                                   readable_seconds(run.virtual_seconds),
                                   counted(run.ranks, "rank")));
    findings.emplace_back("Run mupirun with --profile to see where that time goes.");
  }
  if (run.replay) {
    const Words own = replay_findings(*run.replay);
    findings.insert(findings.begin(), own.begin(), own.end());
  }
  return findings;
}

Html run_tiles(const RunReport& run) {
  constexpr const char* tile = "<div><b>{}</b>{}</div>";
  Html tiles = Html::of(tile, readable_seconds(run.virtual_seconds, 4),
                        run.is_extrapolated() ? "virtual time, extrapolated" : "virtual time");
  tiles.add(tile, with_commas(run.ranks),
            fmt::format("ranks, {} a node", with_commas(run.ranks_per_node)));
  tiles.add(tile, readable_seconds(run.latency_seconds), "latency between nodes");
  if (run.bandwidth_bytes_per_second > 0) {
    const std::string rate = short_count(run.bandwidth_bytes_per_second);
    tiles.add(tile, rate + (rate.find(' ') == std::string::npos ? " B/s" : "B/s"), "bandwidth");
  }
  tiles.add(tile, readable_seconds(run.wall_seconds),
            fmt::format("to simulate, in {}", readable_bytes(run.peak_memory_bytes)));
  return Html::of("<div class=\"tiles\">{}</div>\n", tiles);
}

}  // namespace

std::string run_page(const RunReport& run) {
  Html body;
  if (!run.fault.empty()) {
    body.add("<pre id=\"fault\">{}</pre>\n", run.fault);
  }
  for (const Words& warnings : {run.warnings, run.replay ? run.replay->warnings : Words()}) {
    for (const std::string& warning : warnings) {
      body.add("<p class=\"failed\">Warning: {}</p>\n", warning);
    }
  }
  body += run_tiles(run);
  if (run.replay) {
    body += replay_sections(*run.replay, run.latency_seconds);
  }
  if (run.profile) {
    body += time_sections(*run.profile, run.ranks);
    body += message_sections(*run.profile, run.ranks);
  }
  const std::string command = shell_line(run.command);
  const Html subject =
      Html::of("mupi report on <code>{}</code>{}, with --compute {} and --collectives {}", command,
               run.machine_name.empty() ? "" : ", machine " + run.machine_name, run.compute,
               run.collectives);
  return whole_page("mupi: " + command, subject, run_findings(run), body);
}

}  // namespace mupi::cli
