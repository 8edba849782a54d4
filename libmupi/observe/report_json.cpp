// The layout of the JSON report, which docs/commands.md describes.
#include <nlohmann/json.hpp>
#include <utility>

#include "libmupi/event_kinds.hpp"
#include "libmupi/observe/summary.hpp"

namespace mupi {
namespace {

using Json = nlohmann::ordered_json;

std::string report_kind_name(engine::Kind kind) {
  static constexpr std::array<std::pair<engine::Kind, const char*>, 18> names{{
      {kinds::link, "link"},
      {kinds::link_delivery, "link_delivery"},
      {kinds::rendezvous_data, "rendezvous_data"},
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
      {kinds::init, "init"},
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

// Adds a setting, with its unit in its name. One that is not given is null.
template <class Unit, class Value>
void add_setting(Json& json, const std::string& name, Unit unit, const Value& value) {
  const auto unless = [](bool absent, const auto& given) { return absent ? Json() : Json(given); };
  if constexpr (requires { value.has_value(); }) {
    add_setting(json, name, unit, value.value_or(typename Value::value_type()));
    json.back() = unless(!value, json.back());
  } else if constexpr (std::derived_from<Unit, unit::Section>) {
    for_each_setting(value, [&](const Key& key, auto inner_unit, const auto& inner) {
      add_setting(json[name], std::string(key.name), inner_unit, inner);
    });
  } else if constexpr (unit::Is<Unit, unit::List>) {
    json[name] = Json::array();
    for (const auto& element : value) {
      Json holder;
      add_setting(holder, name, unit::Section(), element);
      json[name].push_back(holder[name]);
    }
  } else if constexpr (unit::Is<Unit, unit::Cost, unit::Latency>) {
    const bool is_absent = value == Duration() && unit::Is<Unit, unit::Latency>;
    json[name + "_seconds"] = unless(is_absent, value.in_seconds());
  } else if constexpr (unit::Is<Unit, unit::Bandwidth>) {
    json[name + "_bytes_per_second"] = unless(value == 0, 1e12 / value);
  } else if constexpr (unit::Is<Unit, unit::Size, unit::Percentage>) {
    json[name + (unit::Is<Unit, unit::Size> ? "_bytes" : "_fraction")] = value;
  } else if constexpr (unit::Is<Unit, unit::Count>) {
    json[name] = unless(std::cmp_less(value, unit.least), value);
  } else if constexpr (unit::Is<Unit, unit::Choice>) {
    json[name] = unit.words[static_cast<std::size_t>(value)];
  } else if constexpr (unit::Is<Unit, unit::Curve>) {
    json[name + "_points"] = value.curve.size();
    json[name] = Json::array();
    for (const CurvePoint& point : value.curve) {
      json[name].push_back({point.bytes, value.one_way_time(point.bytes).in_seconds()});
    }
  } else if constexpr (unit::Is<Unit, unit::Placement>) {
    json[name] = placement_names[static_cast<std::size_t>(value.placement)];
    json[name + "_seed"] = unless(value.placement != Placement::random, value.placement_seed);
    json[name + "_file"] = unless(value.placement != Placement::file, value.placement_file);
  } else {
    json[name] = value;
  }
}

}  // namespace

std::string report_json(const Summary& summary) {
  const Config& config = summary.config;
  const Time finish = summary.total.latest_finish;
  Json report{
      {"format_version", report_format_version},
      {"command", config.command},
      {"outcome", summary.outcome},
      {"exit_code", summary.exit_code},
      {"ranks", config.ranks},
      {"threads_per_rank", config.cores_per_rank()},
      {"workers", config.partition().workers()},
      {"lambda", config.partition().largest_block()},
      {"compute", compute_mode_names.at(static_cast<std::size_t>(config.compute))},
      {"collectives", config.wants_messages() ? "messages" : "leader"},
      {"fold_memory_bytes", config.least_folded_bytes ? Json(*config.least_folded_bytes) : Json()},
      {"machine", nullptr},
      {"virtual_seconds", finish.in_seconds()},
      {"virtual_picoseconds", finish.since_start().in_picoseconds()},
      {"wall_seconds", summary.wall_seconds}};
  add_setting(report, "machine", unit::Section(), config.machine);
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
