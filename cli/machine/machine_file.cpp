#include "cli/machine/machine_file.hpp"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <filesystem>

#include "cli/machine/curve.hpp"
#include "cli/machine/placement_file.hpp"
#include "cli/machine/section.hpp"
#include "cli/machine/topology_section.hpp"
#include "cli/support/paths.hpp"
#include "cli/support/text_file.hpp"

namespace mupi::cli {
namespace {

constexpr std::size_t most_machine_file_bytes = std::size_t{256} << 10;

// It comes before the check of the keys, since a later version will have others.
void check_format_version(const Entry& file) {
  const Entry* version = file.find("format_version");
  if (version != nullptr && version->parsed(printable) != std::to_string(machine_format_version)) {
    version->refuse_here(fmt::format("format_version is {}, and this mupi reads only {}",
                                     in_quotes(version->text), machine_format_version));
  }
}

// In TOML a key belongs to the section above it, which is easy to overlook.
void refuse_misplaced_keys(const Entry& table, const Words& only_at_top) {
  for (const Entry& part : table.parts) {
    if (part.shape == Entry::Shape::table) {
      refuse_misplaced_keys(part, only_at_top);
    } else if (table.key.empty() && std::ranges::count(keys_of(Level()), part.key) != 0) {
      part.refuse_here(part.key + " belongs in [network]");
    } else if (!table.key.empty() && std::ranges::count(only_at_top, part.key) != 0) {
      part.refuse_here(part.key + " belongs above the first section");
    }
  }
}

// The keys of [network] describe every level, and its table of the level's name overrides them.
Level read_level(const Entry& network, std::string_view name, const Words& levels) {
  Level level;
  const Entry* own = network.find(name);
  const Entry* curve = nullptr;
  std::vector<Timing> timings;
  bool has_latency = false;
  bool has_bandwidth = false;
  for (const Entry* table : own != nullptr ? std::vector{&network, own} : std::vector{&network}) {
    read_value(*table, unit::Section(), level, table == own ? Words() : levels);
    const Entry* latency = table->find("latency");
    if (const Entry* given = table->find("curve")) {
      if (latency != nullptr) {
        latency->refuse_here("a curve holds the latency; give one or the other");
      }
      curve = given;
      timings = read_curve(*curve);
      has_bandwidth = false;
    } else if (latency != nullptr) {
      curve = nullptr;
      has_latency = true;
    }
    has_bandwidth = has_bandwidth || table->find("bandwidth") != nullptr;
  }
  if (curve != nullptr) {
    const double given = level.picoseconds_per_byte;
    at_place(curve->place, [&] { apply_curve(timings, level); });
    level.picoseconds_per_byte = has_bandwidth ? given : level.picoseconds_per_byte;
  } else if (!has_latency || !has_bandwidth) {
    (own != nullptr ? *own : network)
        .refuse_here(fmt::format(
            "the level {0} has no {1}; give latency and bandwidth, or a curve, in [network] or in "
            "[network.{0}]",
            name, has_latency ? "bandwidth" : "latency"));
  }
  return level;
}

std::string preset_folder() { return installed_path("share/mupi/machines"); }

}  // namespace

Machine parse_machine(const std::string& text, const std::string& file_name) {
  const Entry file = parse_toml(text, file_name);
  check_format_version(file);
  Words top{"format_version", "network"};
  Words levels;
  Words only_at_top;
  Words in_sections;
  for_each_setting(Machine(), [&]<class Unit>(const Key& key, Unit, const auto& value) {
    (unit::Is<Unit, unit::NetworkLevel> ? levels : top).emplace_back(key.name);
    if constexpr (std::derived_from<Unit, unit::Section>) {
      std::ranges::move(keys_of(value), std::back_inserter(in_sections));
    } else {
      only_at_top.emplace_back(key.name);
    }
  });
  std::erase_if(only_at_top, [&](auto& key) { return std::ranges::count(in_sections, key) != 0; });
  refuse_misplaced_keys(file, only_at_top);
  file.allow_only(top);
  if (file.find("format_version") == nullptr) {
    file.refuse_here(
        fmt::format("the file must start with format_version = {}", machine_format_version));
  }

  Machine machine;
  machine.name = std::filesystem::path(file_name).stem();
  for_each_setting(machine, [&]<class Unit>(const Key& key, Unit unit, auto& value) {
    if constexpr (unit::Is<Unit, unit::NetworkLevel>) {
      const Entry* network = file.find("network");
      if (network == nullptr) {
        file.refuse_here("the file has no [network] section");
      }
      value = read_level(*network, key.name, levels);
    } else if (const Entry* entry = file.find(key.name)) {
      read_value(*entry, unit, value);
    }
  });
  return machine;
}

Machine read_machine_file(const std::string& path) {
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

}  // namespace mupi::cli
