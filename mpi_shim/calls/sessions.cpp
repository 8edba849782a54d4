// The calls on sessions and their process sets.
#include "mpi_shim/open_mpi.hpp"

#if OMPI_MAJOR_VERSION >= 5
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>

#include "libmupi/comm/communicators.hpp"
#include "mpi_shim/error_handlers.hpp"
#include "mpi_shim/kinds/group.hpp"
#include "mpi_shim/kinds/info.hpp"
#include "mpi_shim/kinds/session.hpp"
#include "mpi_shim/phases.hpp"
#include "mpi_shim/unfinished_requests.hpp"

namespace mupi::shim::calls {
namespace {

// By number.
constexpr auto thread_levels = std::to_array<std::string_view>(
    {"MPI_THREAD_SINGLE", "MPI_THREAD_FUNNELED", "MPI_THREAD_SERIALIZED", "MPI_THREAD_MULTIPLE"});

// The groups of the nodes that have a rank on this worker, made in one pass over the job.
class NodeGroups final : public Service {
 public:
  explicit NodeGroups(Simulation& simulation) {
    const Machine& machine = simulation.machine();
    std::map<int, Group::Builder> members;
    for (Rank rank = simulation.engine().first_local(); simulation.engine().is_local(rank);
         ++rank) {
      members.try_emplace(machine.node_of(rank));
    }
    for (Rank rank = 0; rank < simulation.config().ranks; ++rank) {
      if (const auto found = members.find(machine.node_of(rank)); found != members.end()) {
        found->second.add(rank);
      }
    }
    for (auto& [node, builder] : members) {
      groups_.emplace(node, builder.finish());
    }
  }

  [[nodiscard]] GroupPtr of(int node) const { return groups_.at(node); }

 private:
  std::map<int, GroupPtr> groups_;
};

struct ProcessSet {
  std::string_view name;
  GroupPtr (*group)();
};

constexpr auto process_sets = std::to_array<ProcessSet>({
    {"mpi://WORLD", [] { return communicators().world()->shared_group(); }},
    {"mpi://SELF", [] { return Group::range(simulation().rank(), 1); }},
    {"mpix://SHARED",
     [] {
       const int node = simulation().machine().node_of(simulation().rank());
       return simulation().service<NodeGroups>().of(node);
     }},
});

GroupPtr group_of_process_set(std::string_view name) {
  const auto lower = [](char letter) { return std::tolower(static_cast<unsigned char>(letter)); };
  for (const ProcessSet& set : process_sets) {
    if (std::ranges::equal(set.name, name, {}, lower, lower)) {
      return set.group();
    }
  }
  throw MpiError(ErrorClass::arg, fmt::format("there is no process set \"{}\"", name));
}

void session_init(const Info& hints, MPI_Errhandler handler, MPI_Session& session) {
  const auto* level = std::ranges::find(thread_levels, hints.find("thread_level").value_or(""));
  const Session made{level != thread_levels.end() ? static_cast<int>(level - thread_levels.begin())
                                                  : MPI_THREAD_SINGLE};
  if (world_phase() != Phase::initialized) {
    std::uint8_t& own = simulation().locals().thread_level;
    own = std::max(own, static_cast<std::uint8_t>(made.thread_level));
  }
  session = Sessions::add(made);
  set_error_handler(session, handler);
  add_hints(session, hints);
  note_session_opened();
}

void session_finalize(MPI_Session& session) {
  Sessions::take(to_session(session, "session"));
  session = MPI_SESSION_NULL;
  note_session_closed();
  if (simulation().locals().phase != Phase::initialized) {
    note_unfinished_requests();
  }
}

void session_get_info(MPI_Session session, MPI_Info& hints) {
  hints = copy_of_hints(session);
  Infos::find(hints)->set("thread_level", thread_levels.at(Sessions::find(session)->thread_level));
}

void session_set_info(MPI_Session session, const Info& hints) { add_hints(session, hints); }

void session_get_num_psets(MPI_Session /*session*/, const Info& /*hints*/, int& count) {
  count = process_sets.size();
}

void session_get_nth_pset(MPI_Session /*session*/, const Info& /*hints*/, int index, int& length,
                          char* name) {
  if (index >= std::ssize(process_sets)) {
    refuse_value(ErrorClass::arg, "n", index, "which is past the last process set");
  }
  // Programs pass one length for name after name, since Open MPI changes only a length of zero.
  int needed = length;
  offer_string(process_sets.at(index).name, name, needed, "pset_len");
  length = length == 0 ? needed : length;
}

void session_get_pset_info(MPI_Session /*session*/, std::string_view name, MPI_Info& facts) {
  Info info;
  info.set("mpi_size", std::to_string(group_of_process_set(name)->size()));
  facts = Infos::add(std::move(info));
}

void group_from_session_pset(MPI_Session /*session*/, std::string_view name, MPI_Group& group) {
  group = add_group(group_of_process_set(name));
}

}  // namespace
}  // namespace mupi::shim::calls

#include "mpi_shim/entries/sessions.inc"
#endif
