#include "cli/machine/collectives_section.hpp"

#include <absl/strings/str_join.h>

#include <span>

#include "cli/machine/section.hpp"
#include "libmupi/collectives/catalogue.hpp"

namespace mupi::cli {
namespace {

std::string parse_name(const std::string& text, std::span<const std::string_view> names) {
  return std::string(names[parse_choice(text, Words(names.begin(), names.end()))]);
}

CollectiveRule read_rule(const Entry& entry) {
  CollectiveRule rule;
  read_value(entry, unit::Section(), rule);
  const Entry* operation = entry.find("operation");
  if (operation == nullptr) {
    entry.refuse_here(R"(a rule needs an operation, such as operation = "allreduce")");
  }
  rule.operation = operation->parsed(parse_operation);
  if (const Entry* algorithm = entry.find("algorithm")) {
    rule.algorithm =
        algorithm->parsed([&](const auto& text) { return parse_algorithm(rule.operation, text); });
  }
  if (const Entry* segment = entry.find("segment")) {
    segment->parsed([&](const auto& text) { return parse_segment(rule.operation, text); });
  }
  if (!rule.covers(rule.operation, rule.least_ranks.value_or(1), rule.least_bytes.value_or(0))) {
    entry.refuse_here("the rule covers no call, since its least is above its most");
  }
  return rule;
}

template <class Unit>
std::string toml_value(Unit /*unit*/, const auto& value) {
  if constexpr (unit::Is<Unit, unit::Text>) {
    return value.empty() ? "" : '"' + value + '"';
  } else if (!value) {
    return "";
  } else if constexpr (unit::Is<Unit, unit::Size>) {
    return *value % 1024 == 0 && *value != 0 ? fmt::format(R"("{}KiB")", *value / 1024)
                                             : fmt::format(R"("{}B")", *value);
  } else if constexpr (unit::Is<Unit, unit::Factor>) {
    return fmt::format("{:.4g}", *value);
  } else {
    return std::to_string(*value);
  }
}

}  // namespace

std::string parse_operation(const std::string& text) {
  return parse_name(text, collectives::operation_names());
}

std::string parse_algorithm(const std::string& operation, const std::string& text) {
  return parse_name(text, algorithm_names(collectives::operation_named(operation).value()));
}

std::size_t parse_segment(const std::string& operation, const std::string& text) {
  if (!has_segments(operation)) {
    refuse("only bcast and reduce go in segments");
  }
  return parse_size(text);
}

void read_value(const Entry& list, unit::List, std::vector<CollectiveRule>& rules) {
  std::ranges::transform(list.elements(), std::back_inserter(rules), read_rule);
}

std::string rule_text(const CollectiveRule& rule) {
  Words given;
  for_each_setting(rule, [&](const Key& key, auto unit, const auto& value) {
    if (const std::string text = toml_value(unit, value); !text.empty()) {
      given.push_back(fmt::format("{} = {}", key.name, text));
    }
  });
  return absl::StrJoin(given, ", ");
}

std::string collectives_toml(const CollectiveSettings& settings) {
  std::string text =
      fmt::format("[collectives]\ntable = \"{}\"\n",
                  selection_table_names.at(static_cast<std::size_t>(settings.table)));
  if (!settings.rules.empty()) {
    text += "rules = [\n";
    for (const CollectiveRule& rule : settings.rules) {
      text += "  { " + rule_text(rule) + " },\n";
    }
    text += "]\n";
  }
  return text;
}

}  // namespace mupi::cli
