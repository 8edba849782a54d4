// What a recording keeps of each MPI call. A call's form gives each of its parameters a role, and
// the recorder, the player and the grower all work from those. The forms are part of the file
// format.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace mupi::recording {

enum class Role : std::uint8_t {
  // These have no value in a recording, and a replay makes one up.
  zero,
  one,
  memory,  // A buffer, or a place for a result.
  flag,    // The call counts only if it sets this.
  status,
  info,
  room,  // The size of a receive changes no time, so a replay's takes any message.
  room_type,
  window_size,
  displacements,
  text,
  byte_type,
  whence,

  // These have a number.
  data,       // A buffer of a collective, as a Data. The counts and types after it are its own.
  root_data,  // The same, where only the root has one.
  count,
  type,         // Among the recording's types.
  destination,  // These two are Peers.
  source,
  tag,
  receive_tag,
  root,
  number,
  color,
  key,        // Less the rank's own number in the communicator.
  length,     // Of the lists after it.
  operation,  // An Operation::Kind, or one of the two below.
  handle,     // The slot of a communicator, window or file. The first is the call's subject.
  bridge,     // The same, or `none` where it does not count.
  made,       // The slot that a new handle of any kind goes to, or `none` for a null one.
  freed,      // That of one which the call ends.

  // These have the number of a list, or `none`. A list of counts or types that has one entry stands
  // for any number of equal ones.
  counts,  // For each peer.
  own_counts,
  source_counts,
  destination_counts,
  types,
  numbers,
  dimensions,
  kept_dimensions,
  edges,
  targets,
  peers,
  weights,
  requests,  // Slots, which the call frees.
  group,     // These two are Members.
  members,   // Of the communicator that the call has made. It is no parameter.
};

constexpr bool has_value(Role role) { return role >= Role::data; }
constexpr bool is_list(Role role) { return role >= Role::counts; }
constexpr bool is_count_list(Role role) {
  return role >= Role::counts && role <= Role::destination_counts;
}

inline constexpr int none = -1;
inline constexpr int commutative_function = 0;
inline constexpr int ordered_function = -1;
enum class Data : std::uint8_t { given, in_place, absent };

// Why a program's path may depend on the machine, so that a replay on another may not be its run.
enum class Doubt : std::uint8_t {
  wildcard,
  poll,
  choice,
  cancel,
  remote_value,
  shared_memory,
  node
};

struct CallForm {
  std::string name;
  std::vector<Role> roles;
  std::vector<Role> value_roles{};  // Those that have one.
  std::string stored_as{};          // Another call with the same values, if not this one.
  bool is_collective = false;
  bool is_persistent = false;  // It is stored each time that its request is started.
  bool moves_file_data = false;
  std::optional<Doubt> doubt{};

  // The place of the first value with the role.
  [[nodiscard]] std::optional<std::size_t> find(Role role) const;
};

// These steps are no calls of MPI. The time of the first two is their own length.
inline constexpr const char* charge_step = "mupi_charge";
inline constexpr const char* sleep_step = "sleep";
inline constexpr const char* last_step = "exit";

std::span<const CallForm> call_forms();
// Null if there is none.
const CallForm* find_form(std::string_view name);

}  // namespace mupi::recording
