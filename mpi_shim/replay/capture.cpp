#include "mpi_shim/replay/capture.hpp"

#include <algorithm>
#include <functional>
#include <limits>

#include "libmupi/datatype/recipe.hpp"
#include "libmupi/recording/members.hpp"
#include "mpi_shim/kinds/collective.hpp"
#include "mpi_shim/kinds/group.hpp"
#include "mpi_shim/kinds/op.hpp"

namespace mupi::shim {
namespace {

using recording::Data;
using recording::List;
using recording::none;
using recording::Peer;
using recording::Type;

constexpr Word most_int = std::numeric_limits<int>::max();

// An argument that does not count may hold anything.
Type type_of(MPI_Datatype handle) {
  if (predefined_number(handle) <= 0 && find_entry(handle) == nullptr) {
    return {.is_predefined = true};
  }
  const Datatype& type = to_any_datatype(handle, "datatype");
  const auto bytes = static_cast<std::int64_t>(type.size());
  if (bytes > recording::most_buffer_bytes) {
    throw Unrecordable("its datatype is larger than 64 GiB");
  }
  const bool is_predefined = type.is_predefined() || is_fortran_kind(type);
  const bool has_element = is_predefined || Datatype::basic(type.element()).size() != 0;
  return {static_cast<int>(has_element ? type.element() : Basic::byte), bytes, is_predefined};
}

bool is_null_handle(Word handle) {
  return handle == word_of(MPI_COMM_NULL) || handle == word_of(MPI_REQUEST_NULL) ||
         handle == word_of(MPI_FILE_NULL);
}

class Capture {
 public:
  Capture(const recording::CallForm& form, const Arguments& arguments, Word freed, Slots& slots,
          recording::Builder& builder)
      : form_(form),
        arguments_(arguments),
        freed_(freed),
        slots_(slots),
        builder_(builder),
        call_{.values = {}, .subject = argument(Role::handle)},
        subject_(member_of(call_.subject)),
        lengths_(subject_) {}

  CapturedCall run() && {
    call_.values.reserve(form_.value_roles.size());
    const Word* next = arguments_.data();
    for (const Role role : form_.roles) {
      const Word word = role == Role::members ? call_.made : *next++;
      if (recording::has_value(role)) {
        call_.values.push_back(recording::is_list(role) ? list_of(role, word)
                                                        : value_of(role, word));
      }
    }
    return std::move(call_);
  }

 private:
  // Zero if the form has none.
  [[nodiscard]] Word argument(Role role) const {
    const auto found = std::ranges::find(form_.roles, role);
    return found != form_.roles.end() ? arguments_[found - form_.roles.begin()] : 0;
  }

  int slot_of(Word handle) {
    const Slots::Entry* entry = slots_.find(handle);
    if (entry == nullptr) {
      throw Unrecordable("its handle comes from a call that recordings do not have");
    }
    return entry->slot;
  }

  int data_of(Role role, Word word) {
    const bool is_absent =
        role == Role::root_data && !is_root(static_cast<int>(argument(Role::root)), subject_);
    counts_ = !is_absent && word != word_of(MPI_IN_PLACE);
    return static_cast<int>(is_absent ? Data::absent : Data(counts_ ? 0 : 1));
  }

  int slot_for(Word handle) {
    call_.made = handle;
    const int slot = is_null_handle(handle) ? none : slots_.add(handle).slot;
    if (slot >= recording::most_slots) {
      throw Unrecordable("the rank holds too many handles at once");
    }
    return slot;
  }

  int value_of(Role role, Word word) {
    const auto number = static_cast<int>(word);
    switch (role) {
      case Role::data:
      case Role::root_data:
        return data_of(role, word);
      case Role::count:
        return counts_ ? static_cast<int>(std::clamp<Word>(word, 0, most_int)) : 0;
      case Role::type:
        return builder_.add(type_of(counts_ ? as<MPI_Datatype>(word) : MPI_DATATYPE_NULL));
      case Role::destination:
      case Role::source:
        return Peer::value_of(number, subject_.rank);
      case Role::key:
        return static_cast<int>(word - subject_.rank);  // It may wrap, and wraps back.
      case Role::length:
        lengths_.note_length(number);
        return number;
      case Role::operation: {
        const Operation operation = to_op(as<MPI_Op>(word), "op");
        return operation.is_user() && !operation.is_commutative()
                   ? recording::ordered_function
                   : static_cast<int>(operation.kind());
      }
      case Role::handle:
        return slot_of(word);
      case Role::bridge:
        return subject_.rank == argument(Role::root) ? slot_of(word) : none;
      case Role::made:
        return slot_for(*as<const Word*>(word));
      case Role::freed:
        return slot_of(freed_);
      default:
        return number;
    }
  }

  int group_list(Role role, Word word) {
    if (role == Role::members) {
      return is_null_handle(word) ? none
                                  : builder_.add_list(recording::runs_of(member_of(word)->group()));
    }
    const GroupPtr group = to_group(as<MPI_Group>(word), "group");
    return builder_.add_list(form_.find(Role::members)
                                 ? recording::runs_of(*group)
                                 : recording::distances_of(*group, simulation().rank()));
  }

  int list_of(Role role, Word word) {
    if (role == Role::group || role == Role::members) {
      return group_list(role, word);
    }
    if (!counts_ || (role == Role::weights && word == word_of(MPI_UNWEIGHTED))) {
      return none;
    }
    List list(lengths_.of(role));
    if (role == Role::types) {
      std::ranges::transform(std::span(as<const MPI_Datatype*>(word), list.size()), list.begin(),
                             [this](MPI_Datatype type) { return builder_.add(type_of(type)); });
    } else if (role != Role::weights) {
      const std::span given(as<const int*>(word), list.size());
      lengths_.note_list(given);
      std::ranges::transform(given, list.begin(), [&](int entry) {
        return role == Role::peers ? Peer::value_of(entry, subject_.rank) : entry;
      });
    }
    if ((recording::is_count_list(role) || role == Role::types) && !list.empty() &&
        std::ranges::adjacent_find(list, std::not_equal_to()) == list.end()) {
      list.resize(1);
    }
    return builder_.add_list(list);
  }

  const recording::CallForm& form_;
  const Arguments& arguments_;
  Word freed_;
  Slots& slots_;
  recording::Builder& builder_;
  CapturedCall call_;
  Member subject_;
  ListLengths lengths_;
  bool counts_ = true;  // Whether the latest buffer's counts and types mean anything.
};

}  // namespace

CapturedCall capture(const recording::CallForm& form, const Arguments& arguments, Word freed,
                     Slots& slots, recording::Builder& builder) {
  return Capture(form, arguments, freed, slots, builder).run();
}

void set_bytes(recording::Step& step, std::optional<std::size_t> moved,
               recording::Builder& builder) {
  const std::size_t bytes = moved.value_or(0);
  const bool is_one_item = moved == 0U || bytes > most_int;
  const Type type{.element = static_cast<int>(Basic::byte),
                  .bytes = is_one_item ? static_cast<std::int64_t>(bytes) : 1,
                  .is_predefined = !is_one_item};
  if (type.bytes > recording::most_buffer_bytes) {
    throw Unrecordable("it moves more than 64 GiB");
  }
  step.value(Role::count) = is_one_item ? 1 : static_cast<int>(bytes);
  step.value(Role::type) = builder.add(type);
}

}  // namespace mupi::shim
