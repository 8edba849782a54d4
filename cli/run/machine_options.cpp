#include "cli/run/machine_options.hpp"

#include "cli/machine/machine_file.hpp"
#include "cli/machine/placement_file.hpp"
#include "cli/machine/section.hpp"
#include "cli/machine/topology_fit.hpp"
#include "cli/machine/topology_section.hpp"
#include "cli/machine/value_text.hpp"
#include "cli/support/failure.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi::cli {
namespace {

// In the sections too, so an option of a level comes once for each level.
void for_each_option(auto&& section, const auto& visitor) {
  for_each_setting(section, [&]<class Unit>(const Key& key, Unit unit, auto& value) {
    if constexpr (unit::Is<Unit, unit::Section, unit::NetworkLevel>) {
      for_each_option(value, visitor);
    } else if (!key.option.empty()) {
      visitor(key, unit, value);
    }
  });
}

void apply_option(const Key& option, const std::string& text, Machine& machine) {
  const double before = machine.between_nodes.picoseconds_per_byte;
  for_each_option(machine, [&](const Key& key, auto unit, auto& value) {
    if (key.option == option.option) {
      read_value(Entry{.text = text}, unit, value);
    }
  });
  // It replaces a curve, and a node's interface keeps its proportion.
  if (option.option.starts_with("--bandwidth ")) {
    machine.node.injection_picoseconds_per_byte *=
        machine.between_nodes.picoseconds_per_byte / before;
    machine.within_node.curve = machine.between_nodes.curve = {};
  }
}

}  // namespace

Words declare_machine_options(Options& options, Machine& machine) {
  options.group("The simulated machine");
  options.value(
      "--machine", "FILE|PRESET", "A machine file, or a name from `mupi machines`",
      [&](const std::string& text) { machine = read_machine_file(locate_machine(text)); });
  Words names{"machine"};
  for_each_option(Machine(), [&](const Key& key, auto unit, const auto& value) {
    const Words usage = absl::StrSplit(std::string(key.option), ' ');
    const std::string name = usage.front().substr(0, usage.front().find(',')).substr(2);
    if (std::ranges::count(names, name) == 0) {
      names.push_back(name);
      const std::string initial = value_text(unit, value);
      options.value(usage.front(), usage.back(),
                    fmt::format("{} (default {})", key.help, initial.empty() ? "none" : initial),
                    [&machine, key](const std::string& text) { apply_option(key, text, machine); });
    }
  });
  return names;
}

void settle_machine(Machine& machine, Rank ranks) {
  machine.fit_job(ranks);
  fit_placement(machine);
  fit_topology(machine);
  if (machine.barrier_time != Duration() && machine.barrier_time < machine.least_latency()) {
    refuse("the machine's barrier_time, {}, is less than its least latency, {}",
           readable_seconds(machine.barrier_time.in_seconds(), 6),
           readable_seconds(machine.least_latency().in_seconds(), 6));
  }
}

}  // namespace mupi::cli
