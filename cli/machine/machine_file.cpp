#include "cli/machine/machine_file.hpp"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <filesystem>
#include <limits>

#include "cli/machine/network_section.hpp"
#include "cli/machine/placement_file.hpp"
#include "cli/machine/settings.hpp"
#include "cli/machine/topology_section.hpp"
#include "cli/support/paths.hpp"
#include "cli/support/text_file.hpp"
#include "cli/support/units.hpp"

namespace mupi::cli {
namespace {

constexpr std::size_t most_machine_file_bytes = std::size_t{256} << 10;

std::string parse_label(const std::string& text) {
  if (text.size() > 1000) {
    refuse("it is longer than the limit of 1,000 bytes");
  }
  if (text.find(unknown_character) != std::string::npos) {
    refuse("it has characters of an unknown encoding; save the file as UTF-8");
  }
  return printable(text);
}

double parse_percentage(const std::string& text) {
  const auto [number, unit] = split_quantity(text);
  if ((unit != "%" && (number != 0 || !unit.empty())) || number < 0 || number > 1000) {
    refuse(R"({} is not a percentage from "0%" to "1000%")", in_quotes(text));
  }
  return number / 100;
}

double parse_picoseconds_per_byte(const std::string& text) { return 1e12 / parse_bandwidth(text); }

// It comes before the check of the keys, since a later version will have others.
void check_format_version(const Setting& file) {
  const Setting* version = file.find("format_version");
  if (version != nullptr &&
      version->parsed(parse_label) != std::to_string(machine_format_version)) {
    version->refuse_here(fmt::format("format_version is {}, and this mupi reads only {}",
                                     in_quotes(version->text), machine_format_version));
  }
}

// In TOML a key belongs to the section above it, which is easy to overlook.
void refuse_misplaced_keys(const Setting& table, bool is_top) {
  for (const Setting& part : table.parts) {
    if (part.shape == Setting::Shape::table) {
      refuse_misplaced_keys(part, false);
    } else if (is_top && std::ranges::count(level_keys(), part.key) != 0) {
      part.refuse_here(part.key + " belongs in [network]");
    } else if (!is_top && std::ranges::count(Words{"ranks_per_node", "placement", "cpu_speed",
                                                   "cache", "barrier_time"},
                                             part.key) != 0) {
      part.refuse_here(part.key + " belongs above the first section");
    }
  }
}

void read_noise(const Setting& table, Noise& noise) {
  table.allow_only({"seed", "message_delay", "compute_stretch"});
  table.read("seed", noise.seed, parse_seed);
  table.read("message_delay", noise.mean_message_delay, parse_cost);
  table.read("compute_stretch", noise.mean_compute_stretch, parse_percentage);
}

void read_file_system(const Setting& table, FileSystem& costs) {
  table.allow_only({"open_time", "latency", "read_bandwidth", "write_bandwidth"});
  table.read("open_time", costs.open_time, parse_cost);
  table.read("latency", costs.latency, parse_cost);
  table.read("read_bandwidth", costs.read_picoseconds_per_byte, parse_picoseconds_per_byte);
  table.read("write_bandwidth", costs.write_picoseconds_per_byte, parse_picoseconds_per_byte);
}

std::string preset_folder() { return installed_path("share/mupi/machines"); }

}  // namespace

MachineFile parse_machine(const std::string& text, const std::string& file_name) {
  const Setting file = parse_settings(text, file_name);
  check_format_version(file);
  refuse_misplaced_keys(file, true);
  file.allow_only({"format_version", "name", "description", "ranks_per_node", "placement",
                   "cpu_speed", "cache", "barrier_time", "network", "topology", "noise",
                   "file_system"});
  if (file.find("format_version") == nullptr) {
    file.refuse_here(
        fmt::format("the file must start with format_version = {}", machine_format_version));
  }

  MachineFile result;
  Machine& machine = result.machine;
  machine.name = std::filesystem::path(file_name).stem();
  file.read("name", machine.name, parse_label);
  file.read("description", result.description, parse_label);
  file.read("ranks_per_node", machine.ranks_per_node, parse_ranks_per_node);
  if (const Setting* placement = file.find("placement")) {
    const std::string folder = std::filesystem::path(file_name).parent_path();
    placement->parsed([&](const std::string& rule) { parse_placement(rule, folder, machine); });
  }
  file.read("cpu_speed", machine.cpu_speed, parse_cpu_speed);
  file.read("cache", machine.cache_bytes, parse_size);
  file.read("barrier_time", machine.barrier_time, parse_latency);
  const Setting* network = file.find("network");
  if (network == nullptr) {
    file.refuse_here("the file has no [network] section");
  }
  read_network(*network, machine);
  if (const Setting* topology = file.find("topology")) {
    read_topology(*topology, machine.interconnect);
  }
  if (const Setting* noise = file.find("noise")) {
    read_noise(*noise, machine.noise);
  }
  if (const Setting* file_system = file.find("file_system")) {
    read_file_system(*file_system, machine.file_system);
  }
  return result;
}

MachineFile read_machine_file(const std::string& path) {
  return parse_machine(read_text_file(path, most_machine_file_bytes), path);
}

Words preset_names() {
  Words names;
  for (const auto& entry : std::filesystem::directory_iterator(preset_folder())) {
    if (entry.path().extension() == ".toml") {
      names.push_back(entry.path().stem());
    }
  }
  std::ranges::sort(names);
  return names;
}

std::string preset_path(const std::string& name) { return preset_folder() + '/' + name + ".toml"; }

std::string locate_machine(const std::string& file_or_preset) {
  std::error_code ignored;
  const auto status = std::filesystem::status(file_or_preset, ignored);
  if ((std::filesystem::exists(status) && !std::filesystem::is_directory(status)) ||
      file_or_preset.find_first_of("/.") != std::string::npos) {
    return file_or_preset;
  }
  const Words names = preset_names();
  const std::string name = absl::AsciiStrToLower(file_or_preset);
  if (!std::ranges::binary_search(names, name)) {
    refuse("{} is neither a file nor a preset ({})", in_quotes(file_or_preset), one_of(names));
  }
  return preset_path(name);
}

Rank parse_ranks_per_node(const std::string& text) {
  return static_cast<Rank>(parse_count(text, 1, std::numeric_limits<Rank>::max()));
}

double parse_cpu_speed(const std::string& text) {
  const auto [number, unit] = split_quantity(text);
  if (!unit.empty() || number < 1e-6 || number > 1e6) {
    refuse("{} is not a factor of the host's speed from 1e-6 to 1e6", in_quotes(text));
  }
  return number;
}

std::uint64_t parse_seed(const std::string& text) {
  return static_cast<std::uint64_t>(parse_count(text, 0, std::numeric_limits<std::int64_t>::max()));
}

}  // namespace mupi::cli
