// Declares the settings of a machine. The machine file's reader, mupirun's options, the report and
// `mupi machines` all follow from these declarations; docs/architecture.md has an example.
#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <string_view>
#include <utility>

// Declares a member with its default, a unit from the list below, and the members of its Key.
#define MUPI_SETTING(Type, member, initial, its_unit, key, its_help, ...)      \
  static void visit_setting(SourceLine<__LINE__>, auto& self, auto& visitor) { \
    visit_if_used(visitor, self, self.member, its_unit,                        \
                  {.name = (key), .help = (its_help), __VA_ARGS__});           \
  }                                                                            \
  Type member = initial

namespace mupi {

struct Key {
  std::string_view name;  // In a machine file. The report adds the unit, as in "_seconds".
  std::string_view help;
  std::string_view option{};  // Of mupirun, if any: "--ranks-per-node,-N K".
};

// How a value is written, and which values pass. A default that would not pass means "not given".
namespace unit {

struct Text {};
struct Count {
  std::int64_t least = 1;
  std::int64_t most = std::numeric_limits<int>::max();
};
inline constexpr Count seed{.least = 0, .most = std::numeric_limits<std::int64_t>::max()};
struct Extents : Count {};  // "8x8x4" or [8, 8, 4].
struct Choice {
  std::span<const std::string_view> words;  // In the order of the enumeration.
};
struct Size {
  std::size_t least = 0;
  std::size_t most = std::numeric_limits<std::size_t>::max();
  bool needs_unit_in_file = true;  // There "64" is as likely to mean 64 KiB as 64 bytes.
};
struct Cost {};        // A time from zero to an hour.
struct Latency {};     // A cost that is not zero.
struct Bandwidth {};   // The member holds picoseconds a byte.
struct Speed {};       // A factor of the host's.
struct NodeSpeeds {};  // Text that mupi::NodeSpeeds reads.
struct Factor {};      // On a time.
struct Ratio {};       // At least 1: "2", "1.5" or "3:2".
struct Percentage {};  // The member holds a fraction.
// These are structs with settings of their own.
struct Section {};
struct NetworkLevel : Section {};  // Under [network], whose own keys describe every level.
struct Topology : Section {};
struct List {};  // Any number of one such struct.
// These set several members, so a visitor gets the whole struct in place of the one member.
struct Curve {};
struct Placement {};

template <class Unit, class... Units>
concept Is = (std::same_as<Unit, Units> || ...);

}  // namespace unit

// C++ cannot list a struct's declarations, so each is tagged with its line, and all are tried.
inline constexpr int most_lines_of_settings = 200;
template <int line>
  requires(line < most_lines_of_settings)
struct SourceLine {};

template <class Unit>
void visit_if_used(auto& visitor, auto& section, auto& member, Unit unit, const Key& key) {
  if constexpr (requires { section.uses(key); }) {
    if (!section.uses(key)) {
      return;
    }
  }
  if constexpr (unit::Is<Unit, unit::Curve, unit::Placement>) {
    visitor(key, unit, section);
  } else {
    visitor(key, unit, member);
  }
}

template <class Section, int... lines>
void visit_lines(Section& section, auto& visitor, std::integer_sequence<int, lines...>) {
  const auto visit = [&](auto line) {
    if constexpr (requires { Section::visit_setting(line, section, visitor); }) {
      Section::visit_setting(line, section, visitor);
    }
  };
  (visit(SourceLine<lines>()), ...);
}

// Calls visitor(key, unit, member) for each, in the order of their declaration.
void for_each_setting(auto&& section, const auto& visitor) {
  visit_lines(section, visitor, std::make_integer_sequence<int, most_lines_of_settings>());
}

}  // namespace mupi
