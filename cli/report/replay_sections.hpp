// What a replay adds to a report's page: where it comes from, its critical path, and its latencies.
#pragma once

#include "cli/report/html.hpp"
#include "cli/report/run_report.hpp"

namespace mupi::cli {

Words replay_findings(const ReportedReplay& replay);
// `latency` is the machine's own, in seconds.
Html replay_sections(const ReportedReplay& replay, double latency);

}  // namespace mupi::cli
