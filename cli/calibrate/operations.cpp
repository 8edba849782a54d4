#include "cli/calibrate/operations.hpp"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <map>

namespace mupi::cli {
namespace {

std::string bare_name(std::string_view name) {
  std::string bare = absl::AsciiStrToLower(std::string(name));
  std::erase_if(bare, [](char letter) { return letter == ' ' || letter == '_' || letter == '-'; });
  return bare.starts_with("mpi") || bare.starts_with("osu") ? bare.substr(3) : bare;
}

}  // namespace

const Words& operation_names() {
  static const Words names{"pingpong",  "stream", "sendrecv", "barrier",   "bcast",    "reduce",
                           "allreduce", "gather", "scatter",  "allgather", "alltoall", "scan"};
  return names;
}

std::optional<std::string> operation_named(std::string_view name) {
  static const std::map<std::string, std::string> aliases{{"latency", "pingpong"},
                                                          {"broadcast", "bcast"}};
  const std::string bare = bare_name(name);
  if (const auto alias = aliases.find(bare); alias != aliases.end()) {
    return alias->second;
  }
  return std::ranges::count(operation_names(), bare) != 0 ? std::optional(bare) : std::nullopt;
}

bool is_collective(std::string_view operation) {
  return operation != "pingpong" && operation != "stream" && operation != "sendrecv";
}

}  // namespace mupi::cli
