#include "libmupi/config_environment.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <concepts>
#include <cstdlib>
#include <stdexcept>
#include <system_error>
#include <type_traits>
#include <vector>

namespace mupi {
namespace {

// Each struct lists its fields once, for writing and for reading alike.

void list_fields(auto& field, CurvePoint& point) {
  field(point.bytes);
  field(point.transfer);
}

void list_fields(auto& field, Level& level) {
  field(level.latency);
  field(level.picoseconds_per_byte);
  field(level.send_overhead);
  field(level.send_tail);
  field(level.receive_overhead);
  field(level.eager_limit);
  field(level.curve);
}

void list_fields(auto& field, Noise& noise) {
  field(noise.seed);
  field(noise.mean_message_delay);
  field(noise.mean_compute_stretch);
}

void list_fields(auto& field, FileSystem& file_system) {
  field(file_system.open_time);
  field(file_system.latency);
  field(file_system.read_picoseconds_per_byte);
  field(file_system.write_picoseconds_per_byte);
}

void list_fields(auto& field, LinkCost& cost) {
  field(cost.latency);
  field(cost.picoseconds_per_byte);
}

void list_fields(auto& field, Interconnect& interconnect) {
  field(interconnect.kind);
  field(interconnect.shape);
  field(interconnect.uplinks);
  field(interconnect.taper);
  field(interconnect.ports);
  field(interconnect.global_links);
  field(interconnect.routing);
  field(interconnect.hop);
  field(interconnect.global);
  field(interconnect.chunk_bytes);
}

void list_fields(auto& field, Machine& machine) {
  field(machine.name);
  field(machine.ranks_per_node);
  field(machine.placement);
  field(machine.placement_seed);
  field(machine.placed_nodes);
  field(machine.ranks);
  field(machine.nodes);
  field(machine.within_node);
  field(machine.between_nodes);
  field(machine.interconnect);
  field(machine.cpu_speed);
  field(machine.cache_bytes);
  field(machine.noise);
  field(machine.barrier_time);
  field(machine.file_system);
}

void list_fields(auto& field, RankSpan& span) {
  field(span.first);
  field(span.last);
}

void list_fields(auto& field, Observation& observation) {
  field(observation.profile);
  field(observation.trace_path);
  field(observation.trace_ranks);
  field(observation.time_limit);
  field(observation.timeout);
  field(observation.debugged_rank);
}

void list_fields(auto& field, Repetition& repetition) {
  field(repetition.runs);
  field(repetition.number);
  field(repetition.folder);
}

void list_fields(auto& field, Config& config) {
  field(config.ranks);
  field(config.workers);
  field(config.lambda);
  field(config.launched);
  field(config.transport);
  field(config.memory_limit);
  field(config.machine);
  field(config.compute);
  field(config.repetition);
  field(config.trap_cycle_counter);
  field(config.collectives);
  field(config.stack_size);
  field(config.report_path);
  field(config.print_summary);
  field(config.tag_output);
  field(config.output_directory);
  field(config.command);
  field(config.launch_nanoseconds);
  field(config.observation);
}

// Breaks a value down into the numbers and strings that the direction writes or reads.
template <class Direction>
class FieldWalker {
 public:
  explicit FieldWalker(Direction& direction) : direction_(direction) {}

  template <class T>
  void operator()(T& value) {
    if constexpr (std::is_enum_v<T> || std::same_as<T, bool>) {
      auto number = static_cast<int>(value);
      direction_.number(number);
      value = static_cast<T>(number);
    } else if constexpr (std::is_arithmetic_v<T>) {
      direction_.number(value);
    } else {
      list_fields(*this, value);
    }
  }
  void operator()(std::string& value) { direction_.string(value); }
  void operator()(Duration& value) {
    std::int64_t count = value.in_picoseconds();
    direction_.number(count);
    value = Duration::picoseconds(count);
  }
  template <class T>
  void operator()(std::vector<T>& values) {
    values.resize(direction_.count(values.size()));
    for (T& value : values) {
      (*this)(value);
    }
  }
  template <class T>
  void operator()(std::optional<T>& value) {
    if (direction_.count(value ? 1 : 0) != 0) {
      T inner = value.value_or(T{});
      (*this)(inner);
      value = inner;
    }
  }

 private:
  Direction& direction_;
};

// A number is followed by a space. A string is its length and then its bytes.
struct ConfigWriter {
  std::string text;

  void number(auto value) {
    std::array<char, 32> digits{};
    text.append(digits.data(), std::to_chars(digits.begin(), digits.end(), value).ptr);
    text += ' ';
  }
  std::size_t count(std::size_t value) {
    number(value);
    return value;
  }
  void string(const std::string& value) {
    number(value.size());
    text += value;
  }
};

[[noreturn]] void refuse_config() {
  throw std::runtime_error(std::string(config_variable) +
                           " is damaged, or mupirun and libmupi.so are of different versions");
}

struct ConfigReader {
  std::string_view text;

  void number(auto& value) {
    const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
    if (error != std::errc() || end == text.end() || *end != ' ') {
      refuse_config();
    }
    text = {end + 1, text.end()};
  }
  std::size_t count(std::size_t value) {
    number(value);
    if (value > text.size()) {
      refuse_config();
    }
    return value;
  }
  void string(std::string& value) {
    const std::size_t size = count(0);
    value = text.substr(0, size);
    text.remove_prefix(size);
  }
};

// Comes last, so that a reader with another list of fields does not find it in its place.
constexpr std::string_view end_mark = "end";

// Linux allows a variable 128 KiB. A longer text is in a file without a name, which the program
// inherits, and the variable holds this mark and the descriptor.
constexpr std::size_t longest_variable = 120'000;
constexpr std::string_view descriptor_mark = "descriptor ";

std::string read_descriptor(int descriptor) {
  std::string text(static_cast<std::size_t>(std::max<off_t>(lseek(descriptor, 0, SEEK_END), 0)),
                   ' ');
  if (pread(descriptor, text.data(), text.size(), 0) != std::ssize(text)) {
    throw std::runtime_error(
        "the placement is too long for the environment, and its descriptor was closed between "
        "mupirun and the program");
  }
  return text;
}

}  // namespace

std::string encode_config(const Config& config) {
  Config copy = config;
  ConfigWriter writer;
  FieldWalker<ConfigWriter>{writer}(copy);
  return writer.text.append(end_mark);
}

Config decode_config(std::string_view text) {
  Config config;
  ConfigReader reader{text};
  FieldWalker<ConfigReader>{reader}(config);
  if (reader.text != end_mark) {
    refuse_config();
  }
  return config;
}

std::string config_variable_value(const Config& config) {
  std::string text = encode_config(config);
  if (text.size() <= longest_variable) {
    return text;
  }
  constexpr int beyond_shell_scripts = 100;
  const int file = memfd_create("mupi-config", MFD_CLOEXEC);
  const int inherited = fcntl(file, F_DUPFD, beyond_shell_scripts);
  if (inherited < 0 || write(file, text.data(), text.size()) != std::ssize(text)) {
    throw std::system_error(errno, std::generic_category(), "cannot pass on the configuration");
  }
  close(file);
  return std::string(descriptor_mark) + std::to_string(inherited) + ' ';
}

std::optional<Config> config_from_environment() {
  const char* text = std::getenv(config_variable);
  if (text == nullptr) {
    return std::nullopt;
  }
  if (ConfigReader reader{text}; reader.text.starts_with(descriptor_mark)) {
    int descriptor = -1;
    reader.text.remove_prefix(descriptor_mark.size());
    reader.number(descriptor);
    return decode_config(read_descriptor(descriptor));
  }
  return decode_config(text);
}

}  // namespace mupi
