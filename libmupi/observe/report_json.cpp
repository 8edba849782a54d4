// The layout of the JSON report, which docs/commands.md describes.
#include <nlohmann/json.hpp>

#include "libmupi/event_kinds.hpp"
#include "libmupi/observe/summary.hpp"

namespace mupi {
namespace {

using Json = nlohmann::ordered_json;

std::string report_kind_name(engine::Kind kind) {
  static constexpr std::array<std::pair<engine::Kind, const char*>, 16> names{{
      {kinds::link, "link"},
      {kinds::link_delivery, "link_delivery"},
      {kinds::routed_message, "routed_message"},
      {kinds::message, "message"},
      {kinds::message_reply, "message_reply"},
      {kinds::matching, "matching"},
      {kinds::collective, "collective"},
      {kinds::collective_step, "collective_step"},
      {kinds::one_sided, "one_sided"},
      {kinds::one_sided_reply, "one_sided_reply"},
      {kinds::file, "file"},
      {kinds::file_reply, "file_reply"},
      {kinds::output, "output"},
      {kinds::fault, "fault"},
      {kinds::observation, "observation"},
      {kinds::alarm, "alarm"},
  }};
  for (const auto& [known, name] : names) {
    if (known == kind) {
      return name;
    }
  }
  return "kind_" + std::to_string(kind);
}

Json figures_json(const WorkerFigures& figures) {
  const engine::Counters& counters = figures.counters;
  Json by_kind = Json::object();
  for (engine::Kind kind = 0; kind < engine::model_kinds; ++kind) {
    if (counters.remote_by_kind[kind] != 0) {
      by_kind[report_kind_name(kind)] = counters.remote_by_kind[kind];
    }
  }
  return {{"finished_ranks", figures.finished_ranks},
          {"cpu_seconds", figures.cpu_seconds},
          {"peak_memory_bytes", figures.peak_bytes},
          {"context_switches", counters.context_switches},
          {"safe_time_reductions", counters.reductions},
          {"local_events", counters.local_events},
          {"remote_events", counters.remote_events},
          {"remote_bytes", counters.remote_bytes},
          {"remote_events_by_kind", by_kind}};
}

Json level_json(const Level& level) {
  return {{"latency_seconds", level.latency.in_seconds()},
          {"bandwidth_bytes_per_second", 1e12 / level.picoseconds_per_byte},
          {"send_overhead_seconds", level.send_overhead.in_seconds()},
          {"send_tail_seconds", level.send_tail.in_seconds()},
          {"receive_overhead_seconds", level.receive_overhead.in_seconds()},
          {"eager_limit_bytes", level.eager_limit},
          {"curve_points", level.curve.size()}};
}

Json machine_json(const Machine& machine) {
  return {{"name", machine.name},
          {"ranks_per_node", machine.ranks_per_node},
          {"placement", placement_name(machine.placement)},
          {"cpu_speed", machine.cpu_speed},
          {"within_node", level_json(machine.within_node)},
          {"between_nodes", level_json(machine.between_nodes)}};
}

}  // namespace

std::string report_json(const Summary& summary) {
  const Config& config = summary.config;
  const Time finish = summary.total.latest_finish;
  Json report{{"format_version", report_format_version},
              {"command", config.command},
              {"outcome", summary.outcome},
              {"exit_code", summary.exit_code},
              {"ranks", config.ranks},
              {"workers", config.partition().workers()},
              {"lambda", config.partition().largest_block()},
              {"compute",
               std::array{"measured", "none", "raw"}.at(static_cast<std::size_t>(config.compute))},
              {"collectives", config.wants_messages() ? "messages" : "leader"},
              {"machine", machine_json(config.machine)},
              {"virtual_seconds", finish.in_seconds()},
              {"virtual_picoseconds", finish.since_start().in_picoseconds()},
              {"wall_seconds", summary.wall_seconds}};
  report.update(figures_json(summary.total));
  report["collective_calls"] = {{"leader", summary.total.collective_calls.leader},
                                {"messages", summary.total.collective_calls.messages}};
  for (const WorkerFigures& worker : summary.workers) {
    report["per_worker"].push_back(figures_json(worker));
  }
  report["notes"] = summary.notes;
  for (const ReportSection& section : summary.sections) {
    report[section.key] = Json::parse(section.json);
  }
  // A program's arguments need not be UTF-8.
  return report.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace mupi
