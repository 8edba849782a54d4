#include "libmupi/recording/call_forms.hpp"

#include <algorithm>
#include <cctype>
#include <iterator>
#include <map>
#include <utility>

namespace mupi::recording {
namespace {

using enum Role;
using Roles = std::vector<Role>;
using Forms = std::vector<CallForm>;

Roles operator+(Roles left, const Roles& right) {
  left.insert(left.end(), right.begin(), right.end());
  return left;
}

CallForm& add(Forms& forms, const std::string& name, Roles roles,
              const std::string& stored_as = "") {
  return forms.emplace_back(CallForm{.name = "MPI_" + name,
                                     .roles = std::move(roles),
                                     .stored_as = stored_as.empty() ? "" : "MPI_" + stored_as});
}

void add_collective(Forms& forms, const std::string& name, Roles roles,
                    const std::string& stored_as = "") {
  add(forms, name, std::move(roles), stored_as).is_collective = true;
}

std::string nonblocking(std::string name) {
  name.front() = static_cast<char>(std::tolower(name.front()));
  return 'I' + name;
}

void add_point_to_point(Forms& forms) {
  const Roles sent{memory, count, type, destination, tag};
  const Roles received{memory, room, room_type};
  const Roles pattern{source, receive_tag, handle};
  for (const std::string name : {"Send", "Rsend", "Ssend", "Bsend"}) {
    add(forms, name, sent + Roles{handle});
    add(forms, nonblocking(name), sent + Roles{handle, made});
    add(forms, name + "_init", sent + Roles{handle, made}, nonblocking(name)).is_persistent = true;
  }
  add(forms, "Recv", received + pattern + Roles{status});
  add(forms, "Irecv", received + pattern + Roles{made});
  add(forms, "Recv_init", received + pattern + Roles{made}, "Irecv").is_persistent = true;
  add(forms, "Sendrecv", sent + received + pattern + Roles{status});
  add(forms, "Sendrecv_replace", sent + pattern + Roles{status}, "Sendrecv");
  add(forms, "Probe", pattern + Roles{status});
  add(forms, "Iprobe", pattern + Roles{flag, status}, "Probe").doubt = Doubt::poll;
  add(forms, "Mprobe", pattern + Roles{made, status});
  add(forms, "Improbe", pattern + Roles{flag, made, status}, "Mprobe").doubt = Doubt::poll;
  add(forms, "Mrecv", received + Roles{freed, status});
  add(forms, "Imrecv", received + Roles{freed, made});
  add(forms, "Wait", {freed, status});
  add(forms, "Waitall", {length, requests, status});
  add(forms, "Request_free", {freed});
}

void add_collectives(Forms& forms) {
  const Roles whole{data, count, type};
  const Roles at_root{root_data, count, type};
  const auto in_parts = [](Role buffer, Role parts, Role part_types = type) {
    return Roles{buffer, parts, displacements, part_types};
  };
  const std::map<std::string, Roles> all{
      {"Barrier", {}},
      {"Bcast", {memory, count, type, root}},
      {"Gather", whole + at_root + Roles{root}},
      {"Gatherv", whole + in_parts(root_data, counts) + Roles{root}},
      {"Scatter", at_root + whole + Roles{root}},
      {"Scatterv", in_parts(root_data, counts) + whole + Roles{root}},
      {"Reduce", {memory, memory, count, type, operation, root}},
      {"Allreduce", {memory, memory, count, type, operation}},
      {"Scan", {memory, memory, count, type, operation}},
      {"Exscan", {memory, memory, count, type, operation}},
      {"Reduce_scatter", {memory, memory, own_counts, type, operation}},
      {"Reduce_scatter_block", {memory, memory, count, type, operation}},
      {"Allgather", whole + whole},
      {"Allgatherv", whole + in_parts(data, counts)},
      {"Alltoall", whole + whole},
      {"Alltoallv", in_parts(data, counts) + in_parts(data, counts)},
      {"Alltoallw", in_parts(data, counts, types) + in_parts(data, counts, types)},
      {"Neighbor_allgather", whole + whole},
      {"Neighbor_allgatherv", whole + in_parts(data, source_counts)},
      {"Neighbor_alltoall", whole + whole},
      {"Neighbor_alltoallv", in_parts(data, destination_counts) + in_parts(data, source_counts)},
      {"Neighbor_alltoallw",
       in_parts(data, destination_counts, types) + in_parts(data, source_counts, types)}};
  for (const auto& [name, roles] : all) {
    add_collective(forms, name, roles + Roles{handle});
    add_collective(forms, nonblocking(name), roles + Roles{handle, made});
    add(forms, name + "_init", roles + Roles{handle, info, made}, nonblocking(name)).is_persistent =
        true;
    forms.push_back(forms.back());
    forms.back().name.insert(3, "X");  // Open MPI 4 has them as extensions.
  }
}

void add_communicators(Forms& forms) {
  const Roles result{made, members};
  add_collective(forms, "Comm_dup", Roles{handle} + result);
  add_collective(forms, "Comm_dup_with_info", Roles{handle, info} + result, "Comm_dup");
  add_collective(forms, "Comm_idup", {handle, made, members, made});
  add_collective(forms, "Comm_idup_with_info", {handle, info, made, members, made}, "Comm_idup");
  add_collective(forms, "Comm_split", Roles{handle, color, key} + result);
  add_collective(forms, "Comm_split_type", Roles{handle, number, key, info} + result);
  forms.back().doubt = Doubt::node;
  add_collective(forms, "Comm_create", Roles{handle, group} + result);
  add(forms, "Comm_create_group", Roles{handle, group, tag} + result);
  add_collective(forms, "Intercomm_create", Roles{handle, root, bridge, number, tag} + result);
  add_collective(forms, "Intercomm_merge", Roles{handle, number} + result);
  add_collective(forms, "Cart_create", Roles{handle, length, dimensions, numbers, zero} + result);
  add_collective(forms, "Cart_sub", Roles{handle, kept_dimensions} + result);
  add_collective(forms, "Graph_create", Roles{handle, length, numbers, edges, zero} + result);
  add_collective(forms, "Dist_graph_create",
                 Roles{handle, length, numbers, numbers, targets, weights, info, zero} + result);
  add_collective(
      forms, "Dist_graph_create_adjacent",
      Roles{handle, length, peers, weights, length, peers, weights, info, zero} + result);
  add(forms, "Comm_free", {freed});
  add_collective(forms, "Comm_disconnect", {freed});
}

// Where in a window an operation lands changes no time, so all land at its start.
void add_one_sided(Forms& forms) {
  add_collective(forms, "Win_create", {memory, window_size, one, info, handle, made});
  add_collective(forms, "Win_allocate", {zero, one, info, handle, memory, made}, "Win_create");
  add_collective(forms, "Win_create_dynamic", {info, handle, made}, "Win_create");
  add_collective(forms, "Win_allocate_shared", {count, one, info, handle, memory, made});
  forms.back().doubt = Doubt::shared_memory;
  add_collective(forms, "Win_free", {freed});
  add_collective(forms, "Win_fence", {number, handle});
  for (const char* name :
       {"Win_complete", "Win_wait", "Win_flush_all", "Win_flush_local_all", "Win_unlock_all"}) {
    add(forms, name, {handle});
  }
  for (const char* name : {"Win_flush", "Win_flush_local", "Win_unlock"}) {
    add(forms, name, {destination, handle});
  }
  add(forms, "Win_lock", {number, destination, number, handle});
  add(forms, "Win_lock_all", {number, handle});
  add(forms, "Win_post", {group, number, handle});
  add(forms, "Win_start", {group, number, handle});
  add(forms, "Win_test", {handle, flag}, "Win_wait").doubt = Doubt::poll;
  add(forms, "Win_sync", {handle}).doubt = Doubt::remote_value;

  const Roles own{memory, count, type};
  const Roles place{destination, zero, count, type};
  const std::map<std::string, Roles> operations{
      {"Put", own + place},
      {"Get", own + place},
      {"Accumulate", own + place + Roles{operation}},
      {"Get_accumulate", own + own + place + Roles{operation}}};
  for (const auto& [name, roles] : operations) {
    const auto doubt = name == "Get_accumulate" ? std::optional(Doubt::remote_value) : std::nullopt;
    add(forms, name, roles + Roles{handle}).doubt = doubt;
    add(forms, 'R' + nonblocking(name).substr(1), roles + Roles{handle, made}).doubt = doubt;
  }
  add(forms, "Fetch_and_op", {memory, memory, type, destination, zero, operation, handle}).doubt =
      Doubt::remote_value;
  add(forms, "Compare_and_swap", {memory, memory, memory, type, destination, zero, handle}).doubt =
      Doubt::remote_value;
}

// Likewise offsets and views, once the bytes that each access has moved are known.
void add_files(Forms& forms) {
  add_collective(forms, "File_open", {handle, text, number, info, made});
  add_collective(forms, "File_close", {freed});
  add(forms, "File_delete", {text, info});
  add_collective(forms, "File_set_size", {handle, zero});
  add_collective(forms, "File_preallocate", {handle, zero});
  add_collective(forms, "File_sync", {handle});
  add_collective(forms, "File_set_atomicity", {handle, number});
  add_collective(forms, "File_set_view", {handle, zero, byte_type, byte_type, text, info});
  add_collective(forms, "File_seek_shared", {handle, zero, whence});
  add(forms, "File_get_position_shared", {handle, memory});
  add(forms, "File_get_size", {handle, memory});

  const auto add_access = [&](const std::string& name, const Roles& ending, bool is_collective) {
    const Roles start = name.find("_at") != std::string::npos ? Roles{handle, zero} : Roles{handle};
    CallForm& form = add(forms, "File_" + name, start + Roles{memory, count, type} + ending);
    form.is_collective = is_collective;
    form.moves_file_data = true;
  };
  for (const std::string verb : {"read", "write"}) {
    for (const char* way : {"", "_at", "_shared"}) {
      add_access(verb + way, {status}, false);
    }
    for (const char* way : {"", "_at", "_shared", "_all", "_at_all"}) {
      add_access('i' + verb + way, {made}, false);
    }
    for (const char* way : {"_all", "_at_all", "_ordered"}) {
      const std::string name = verb + way;
      add_access(name, {status}, true);
      add_access(name + "_begin", {}, true);
      add_collective(forms, "File_" + name + "_end", {handle, memory, status});
    }
  }
}

Forms make_forms() {
  Forms forms;
  for (const char* name : {charge_step, sleep_step, last_step}) {
    forms.push_back({.name = name, .roles = {}});
  }
  add_collective(forms, "Init", {zero, zero});
  add_collective(forms, "Init_thread", {zero, zero, zero, memory}, "Init");
  add_collective(forms, "Finalize", {});
  add_point_to_point(forms);
  add_collectives(forms);
  add_communicators(forms);
  add_one_sided(forms);
  add_files(forms);
  for (CallForm& form : forms) {
    std::ranges::copy_if(form.roles, std::back_inserter(form.value_roles), has_value);
  }
  std::ranges::sort(forms, {}, &CallForm::name);
  return forms;
}

}  // namespace

std::optional<std::size_t> CallForm::find(Role role) const {
  const auto found = std::ranges::find(value_roles, role);
  return found != value_roles.end() ? std::optional<std::size_t>(found - value_roles.begin())
                                    : std::nullopt;
}

std::span<const CallForm> call_forms() {
  static const Forms forms = make_forms();
  return forms;
}

const CallForm* find_form(std::string_view name) {
  const auto found = std::ranges::lower_bound(call_forms(), name, {}, &CallForm::name);
  return found != call_forms().end() && found->name == name ? &*found : nullptr;
}

}  // namespace mupi::recording
