#include "mpi_shim/replay/recorded_call.hpp"

#include <algorithm>
#include <map>
#include <vector>

#include "mpi_shim/replay/capture.hpp"
#include "mpi_shim/requests.hpp"
#include "mpi_shim/status.hpp"

namespace mupi::shim {
namespace {

using recording::CallForm;
using recording::Doubt;
using recording::Peer;
using recording::Step;

bool is_active(MPI_Request request) {
  const RequestEntry* entry = Requests::find(request);
  return entry != nullptr && entry->active != nullptr;
}

std::size_t open_requests() {
  const auto* table = simulation().state().find<HandleTableOf<HandleKind::request>>();
  return table != nullptr ? table->size() : 0;
}

// A truncated message has been received all the same.
bool has_happened(int result) {
  return result == MPI_SUCCESS || result == MPI_ERR_TRUNCATE || result == MPI_ERR_IN_STATUS;
}

// An open or a delete that the file system refuses has taken its time too.
bool has_failed_on_file(const CallForm& form, int result) {
  static constexpr std::array refusals{MPI_ERR_ACCESS,       MPI_ERR_BAD_FILE, MPI_ERR_FILE_EXISTS,
                                       MPI_ERR_FILE_IN_USE,  MPI_ERR_IO,       MPI_ERR_NO_SPACE,
                                       MPI_ERR_NO_SUCH_FILE, MPI_ERR_QUOTA,    MPI_ERR_READ_ONLY};
  return (form.name == "MPI_File_open" || form.name == "MPI_File_delete") &&
         std::ranges::count(refusals, result) != 0;
}

class LoggedCall {
 public:
  LoggedCall(ProgramCall& call, RankLog& log, recording::Builder& builder)
      : call_(call), log_(log), builder_(builder) {}

  int local() {
    const std::size_t before = open_requests();
    const int result = make();
    if (open_requests() > before && call_.treatment.way == Treatment::Way::local) {
      throw Unrecordable("recordings do not have that call");
    }
    return result;
  }

  int stored() {
    const CallForm& form = *call_.treatment.form;
    const Word* place = argument(Role::freed);
    const Word freed = place != nullptr && *place != 0 ? *as<const Word*>(*place) : 0;
    MPI_Status own_status{};
    Word* status = form.find(Role::source) ? argument(Role::status) : nullptr;
    if (status != nullptr && *status == 0) {
      *status = word_of(&own_status);
    }
    const Word* flag = argument(Role::flag);
    if (flag != nullptr) {
      log_.begin_poll();
    }
    log_.file_bytes.reset();
    const int result = make();
    if (!has_happened(result) && !has_failed_on_file(form, result)) {
      return result;
    }
    if (form.doubt) {
      doubt(*form.doubt);
    }
    if (flag != nullptr && *as<const int*>(*flag) == 0) {
      log_.note_failed_poll();
    } else {
      store(freed, status != nullptr ? as<const MPI_Status*>(*status) : nullptr);
    }
    return result;
  }

  int completion() {
    const Treatment& treatment = call_.treatment;
    const std::span<const MPI_Request> handles = requests();
    std::vector<MPI_Request> before(handles.begin(), handles.end());
    std::ranges::replace_if(before, std::not_fn(is_active), MPI_REQUEST_NULL);
    const auto active = std::ssize(before) - std::ranges::count(before, MPI_REQUEST_NULL);
    Word& statuses = call_.arguments[call_.parameters - 1];
    std::vector<MPI_Status> own_statuses(statuses == 0 ? before.size() + 1 : 0);
    statuses = statuses == 0 ? word_of(own_statuses.data()) : statuses;
    if (treatment.is_test) {
      log_.begin_poll();
    }
    const int result = make();
    if (!has_happened(result) || active == 0) {
      return result;
    }
    if (treatment.is_test || (treatment.has_choice && active > 1)) {
      doubt(treatment.is_test ? Doubt::poll : Doubt::choice);
    }
    recording::List slots;
    std::size_t ended = 0;
    for (std::size_t index = 0; index < before.size(); ++index) {
      if (before[index] != MPI_REQUEST_NULL &&
          (treatment.keeps_request ? *as<const int*>(call_.arguments[1]) != 0
                                   : !is_active(before[index]))) {
        end_request(before[index],
                    as<const MPI_Status*>(statuses)[treatment.has_choice ? ended : index], slots);
        ++ended;
      }
    }
    if (ended == 0) {
      log_.note_failed_poll();
    }
    wait_for(slots);
    return result;
  }

  int start() {
    const int result = make();
    for (MPI_Request request :
         result == MPI_SUCCESS ? requests() : std::span<const MPI_Request>()) {
      Slots::Entry* entry = log_.slots.find(word_of(request));
      if (entry == nullptr || !entry->persistent) {
        throw Unrecordable("its request comes from a call that recordings do not have");
      }
      entry->persistent->site = call_.site;
      entry->start = log_.append(*entry->persistent);
    }
    return result;
  }

  int cancel() {
    if (Slots::Entry* entry =
            call_.arguments[0] != 0 ? log_.slots.find(word_of(requests()[0])) : nullptr) {
      entry->is_cancelled = true;
      doubt(Doubt::cancel);
    }
    return make();
  }

  int request_free() {
    const Word handle = call_.arguments[0] != 0 ? word_of(requests()[0]) : 0;
    const int result = make();
    if (const Slots::Entry* entry = log_.slots.find(handle);
        entry != nullptr && result == MPI_SUCCESS) {
      if (entry->start && entry->is_cancelled) {
        settle_receive(*entry->start, 0, {.cancelled = true});
      }
      if (entry->start) {
        static const CallForm* const form = recording::find_form("MPI_Request_free");
        log_.append({call_.site, form, {entry->slot}});
      }
      log_.slots.remove(handle);
    }
    return result;
  }

 private:
  int make() { return invoke(call_.function, call_.arguments); }
  void doubt(Doubt why) { builder_.add(recording::Warning{why, call_.site}); }

  // It comes before any role that is no parameter.
  Word* argument(Role role) {
    const std::vector<Role>& roles = call_.treatment.form->roles;
    const auto found = std::ranges::find(roles, role);
    return found != roles.end() ? &call_.arguments[found - roles.begin()] : nullptr;
  }

  [[nodiscard]] std::span<const MPI_Request> requests() const {
    const Arguments& given = call_.arguments;
    if (call_.treatment.keeps_request) {
      return {reinterpret_cast<const MPI_Request*>(given.data()), 1};
    }
    const bool is_array = call_.treatment.takes_array;
    const auto* first = as<const MPI_Request*>(given[is_array ? 1 : 0]);
    const Word count = is_array ? std::max<Word>(given[0], 0) : 1;
    return {first, first != nullptr ? static_cast<std::size_t>(count) : 0};
  }

  void store(Word freed, const MPI_Status* status) {
    const CallForm& form = *call_.treatment.form;
    // Every rank's MPI_MESSAGE_NO_PROC is the same handle, and its receive does nothing.
    const Word no_message = word_of(MPI_MESSAGE_NO_PROC);
    const Word* made = argument(Role::made);
    if (freed == no_message || (made != nullptr && *as<const Word*>(*made) == no_message)) {
      return;
    }
    CapturedCall captured = capture(form, call_.arguments, freed, log_.slots, builder_);
    Step step{.site = call_.site,
              .form = form.stored_as.empty() ? &form : recording::find_form(form.stored_as),
              .values = std::move(captured.values)};
    if (form.moves_file_data) {
      set_bytes(step, log_.file_bytes, builder_);
    }
    Slots::Entry* entry = log_.slots.find(captured.made);
    const int own_rank = member_of(captured.subject).rank;
    if (entry != nullptr) {
      entry->own_rank = own_rank;
    }
    if (form.is_persistent) {
      entry->persistent = std::move(step);
      log_.slots.find(captured.subject)->is_kept = true;
      return;
    }
    if (freed == 0 || !log_.slots.find(freed)->is_kept) {
      const std::size_t place = log_.append(step);
      if (entry != nullptr) {
        entry->start = place;
      }
      if (status != nullptr) {
        settle_receive(place, own_rank, read_status(*status));
      }
    }
    log_.slots.remove(freed);
  }

  // A replay's receive takes the message that this one took, so its path is one that can happen.
  void settle_receive(std::size_t place, int own_rank, const Status& status) {
    Step step = log_.at(place);
    if (!step.form->find(Role::source)) {
      return;
    }
    int& source = step.value(Role::source);
    int& tag = step.value(Role::receive_tag);
    const bool is_wildcard = source == Peer::value_of(any_source, 0);
    if (status.cancelled) {
      source = Peer::value_of(proc_null, 0);
    } else if (is_wildcard || tag == any_tag) {
      source = Peer::value_of(status.source, own_rank);
      tag = status.tag;
    } else {
      return;
    }
    if (is_wildcard) {
      builder_.add(recording::Warning{Doubt::wildcard, step.site});
    }
    log_.replace(place, step);
  }

  // A request that has no slot is the program's own, or has ended in the recording already.
  void end_request(MPI_Request request, const MPI_Status& status, recording::List& slots) {
    Slots::Entry* entry = log_.slots.find(word_of(request));
    if (entry == nullptr || !entry->start) {
      return;
    }
    settle_receive(*entry->start, entry->own_rank, read_status(status));
    slots.push_back(entry->slot);
    entry->start.reset();
    entry->is_cancelled = false;
    if (!entry->persistent) {
      log_.slots.remove(word_of(request));
    }
  }

  void wait_for(const recording::List& slots) {
    static const CallForm* const one = recording::find_form("MPI_Wait");
    static const CallForm* const all = recording::find_form("MPI_Waitall");
    if (slots.size() == 1) {
      log_.append({call_.site, one, slots});
    } else if (!slots.empty()) {
      log_.append({call_.site, all, {static_cast<int>(slots.size()), builder_.add_list(slots)}});
    }
  }

  ProgramCall& call_;
  RankLog& log_;
  recording::Builder& builder_;
};

}  // namespace

Treatment Treatment::of(std::string_view name) {
  if (name.starts_with("MPI_Wait") || name == "MPI_Request_get_status" ||
      (name.starts_with("MPI_Test") && name != "MPI_Test_cancelled")) {
    const bool has_choice = name.ends_with("any") || name.ends_with("some");
    return {.way = Way::completion,
            .takes_array = has_choice || name.ends_with("all"),
            .is_test = !name.starts_with("MPI_Wait"),
            .has_choice = has_choice,
            .keeps_request = name == "MPI_Request_get_status"};
  }
  if (name.starts_with("MPI_Start")) {
    return {.way = Way::start, .takes_array = name == "MPI_Startall"};
  }
  if (name == "MPI_Cancel" || name == "MPI_Request_free") {
    return {.way = name == "MPI_Cancel" ? Way::cancel : Way::request_free};
  }
  if (name == "MPI_Grequest_start") {
    return {.way = Way::own_request};
  }
  const CallForm* form = recording::find_form(name);
  return {.way = form != nullptr ? Way::stored : Way::local, .form = form};
}

int make_and_log(ProgramCall call, RankLog& log, recording::Builder& builder) {
  LoggedCall logged(call, log, builder);
  switch (call.treatment.way) {
    case Treatment::Way::stored:
      return logged.stored();
    case Treatment::Way::completion:
      return logged.completion();
    case Treatment::Way::start:
      return logged.start();
    case Treatment::Way::cancel:
      return logged.cancel();
    case Treatment::Way::request_free:
      return logged.request_free();
    default:
      return logged.local();
  }
}

}  // namespace mupi::shim
