// mupi machines: lists the presets, or shows one machine's settings and what its messages cost.
#include "cli/machine/collectives_section.hpp"
#include "cli/machine/machine_file.hpp"
#include "cli/machine/value_text.hpp"
#include "cli/subcommands/subcommands.hpp"
#include "cli/support/failure.hpp"
#include "cli/support/options.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi::cli {
namespace {

void list_presets() {
  fmt::print("{:<20}{:>12}  {}\n", "preset", "ranks a node", "description");
  for (const std::string& name : preset_names()) {
    const Machine machine = read_machine_file(preset_path(name));
    fmt::print("{:<20}{:>12}  {}\n", name, machine.ranks_per_node, machine.description);
  }
}

// The name and the description are in the title.
void show_settings(const auto& section) {
  for_each_setting(section, [&]<class Unit>(const Key& key, Unit unit, const auto& value) {
    if constexpr (std::derived_from<Unit, unit::Section>) {
      fmt::print("\n[{}{}]\n", unit::Is<Unit, unit::NetworkLevel> ? "network." : "", key.name);
      show_settings(value);
    } else if (!key.help.empty()) {
      const std::string text = value_text(unit, value);
      fmt::print("{:<18}{:>14}  {}\n", key.name, text.empty() ? "-" : text, key.help);
      if constexpr (std::same_as<decltype(value), const std::vector<CollectiveRule>&>) {
        for (const CollectiveRule& rule : value) {
          fmt::print("  {}\n", rule_text(rule));
        }
      }
    }
  });
}

void show_machine(const std::string& path) {
  const Machine machine = read_machine_file(path);
  fmt::print("{}{}{}\nfile: {}\n\n", printable(machine.name),
             machine.description.empty() ? "" : ": ", machine.description, printable(path));
  show_settings(machine);
  fmt::print("\n{:<26}{:>16}{:>16}\n", "", "within a node", "between nodes");
  for (std::size_t bytes = 8; bytes <= std::size_t{16} << 20; bytes *= 8) {
    fmt::print("one-way time of {:<10}{:>16}{:>16}\n", readable_bytes(bytes),
               value_text(unit::Cost(), machine.within_node.one_way_time(bytes)),
               value_text(unit::Cost(), machine.between_nodes.one_way_time(bytes)));
  }
  if (const Interconnect& network = machine.interconnect; machine.has_topology()) {
    fmt::print("These are without hops between the routers of {}, {}.\n", network.name(),
               network.shape.empty() ? "sized to the job" : counted(network.nodes(), "node"));
  }
}

}  // namespace

int machines_command(const Words& arguments) {
  Words names;
  Options options("mupi machines", "Lists the preset machines, or checks and shows one machine.",
                  {"mupi machines", "mupi machines cray-xt5", "mupi machines my.toml"});
  options.operands("[FILE|PRESET]", "The machine to show, as mupirun --machine would read it.",
                   names);
  if (!options.parse(arguments)) {
    return 0;
  }
  if (names.size() > 1) {
    refuse("name one machine at a time");
  }
  if (names.empty()) {
    list_presets();
  } else {
    show_machine(locate_machine(names.front()));
  }
  return 0;
}

}  // namespace mupi::cli
