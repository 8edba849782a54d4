#include "mpi_shim/kinds/info.hpp"

#include <fmt/core.h>

#include "mpi_shim/kinds/basic.hpp"
#include "mpi_shim/notes.hpp"
#include "mpi_shim/startup/own_start.hpp"

namespace mupi::shim {
namespace {

// What MPI_INFO_ENV names.
struct LaunchInfo final : RankPart {
  LaunchInfo() {
    const Config& config = simulation().config();
    const auto& command = own_start() != nullptr ? own_start()->arguments : config.command;
    std::string arguments;
    for (std::size_t index = 1; index < command.size(); ++index) {
      arguments += (index > 1 ? " " : "") + command[index];
    }
    add("command", command.empty() ? "" : command.front());
    add("argv", arguments);
    add("maxprocs", std::to_string(config.ranks));
    add("soft", std::to_string(config.ranks));
  }
  void add(std::string_view key, std::string_view value) {
    if (!value.empty()) {
      info.set(key, value.substr(0, MPI_MAX_INFO_VAL - 1));
    }
  }

  Info info;
};

// Open MPI's limits count the terminator.
std::string_view bounded_text(const char* text, std::size_t limit, ErrorClass error_class,
                              const char* name) {
  if (text == nullptr) {
    refuse_null(name, error_class);
  }
  const std::string_view view(text);
  if (view.empty() || view.size() >= limit) {
    throw MpiError(error_class, fmt::format("{} has {} characters, and must have 1 to {}", name,
                                            view.size(), limit - 1));
  }
  return view;
}

}  // namespace

const Info& to_hints(MPI_Info info, const char* name) {
  static const Info none;
  return info == MPI_INFO_NULL ? none : to_info_object(info, name);
}

Info& to_info_object(MPI_Info info, const char* name) {
  return info == MPI_INFO_ENV ? simulation().state().part<LaunchInfo>().info
                              : Infos::get(info, name);
}

std::string_view to_info_key(const char* key, const char* name) {
  return bounded_text(key, MPI_MAX_INFO_KEY, ErrorClass::info_key, name);
}

std::string_view to_info_value(const char* value, const char* name) {
  return bounded_text(value, MPI_MAX_INFO_VAL, ErrorClass::info_value, name);
}

std::string_view to_string_tag(const char* tag, const char* name) {
  if (tag == nullptr) {
    refuse_null(name, ErrorClass::tag);
  }
  return tag;
}

void add_hints(const void* handle, const Info& hints) {
  if (!hints.entries().empty()) {
    notes(handle).hints.update(hints);
  }
}

MPI_Info copy_of_hints(const void* handle, Info defaults) {
  if (const Notes* attached = find_notes(handle)) {
    defaults.update(attached->hints);
  }
  return Infos::add(std::move(defaults));
}

}  // namespace mupi::shim
