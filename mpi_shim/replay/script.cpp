#include "mpi_shim/replay/script.hpp"

#include <dlfcn.h>

#include <algorithm>
#include <functional>
#include <limits>

#include "engine/mapping.hpp"
#include "libmupi/datatype/folded_addresses.hpp"
#include "libmupi/datatype/recipe.hpp"
#include "libmupi/recording/members.hpp"
#include "libmupi/recording/number_stream.hpp"
#include "mpi_shim/attached_buffer.hpp"
#include "mpi_shim/kinds/datatype.hpp"
#include "mpi_shim/kinds/group.hpp"
#include "mpi_shim/kinds/op.hpp"

namespace mupi::shim {
namespace {

using recording::List;
using recording::Members;
using recording::most_buffer_bytes;
using recording::none;
using recording::Peer;
using recording::require;
using recording::Step;

// Each argument has a part of the folded memory, so no two are the same. The last stays zeros.
constexpr std::size_t parts_of_memory = 16;

std::byte* memory_for(std::size_t place) { return &folded_addresses[place * most_buffer_bytes]; }

Word predefined(HandleKind kind, int number) {
  return word_of(predefined_handles(kind)[number].handle);
}

// For one that is the same in all ranks.
std::optional<Word> fixed_argument(const recording::Recording& recording, Role role, int value,
                                   std::size_t place) {
  switch (role) {
    case Role::zero:
    case Role::status:
      return 0;
    case Role::one:
      return 1;
    case Role::data:
    case Role::root_data:
    case Role::memory:
    case Role::flag:
      return value == static_cast<int>(recording::Data::in_place) ? word_of(MPI_IN_PLACE)
                                                                  : word_of(memory_for(place));
    case Role::info:
      return word_of(MPI_INFO_NULL);
    case Role::room:
      return std::numeric_limits<int>::max();
    case Role::room_type:
      return word_of(MPI_C_LONG_DOUBLE_COMPLEX);
    case Role::window_size:
      return most_buffer_bytes;
    case Role::displacements:
      return word_of(memory_for(parts_of_memory - 1));
    case Role::text:
      return word_of("native");  // As a file's name too, since no file is opened.
    case Role::byte_type:
      return word_of(MPI_BYTE);
    case Role::whence:
      return MPI_SEEK_SET;
    case Role::count:
    case Role::tag:
    case Role::receive_tag:
    case Role::root:
    case Role::number:
      return value;
    case Role::type:
      return recording.types[value].is_predefined
                 ? std::optional(predefined(HandleKind::datatype, recording.types[value].element))
                 : std::nullopt;
    case Role::operation:
      return value > 0 ? std::optional(predefined(HandleKind::op, value)) : std::nullopt;
    case Role::weights:
      return word_of(value == none ? static_cast<void*>(MPI_UNWEIGHTED)
                                   : memory_for(parts_of_memory - 1));
    case Role::made:
      return value == none ? std::optional(word_of(memory_for(place))) : std::nullopt;
    default:
      return (recording::is_list(role) || role == Role::bridge) && value == none
                 ? std::optional<Word>(0)
                 : std::nullopt;
  }
}

DatatypePtr contiguous_type(const recording::Type& type) {
  constexpr std::int64_t block = 1 << 20;
  const DatatypePtr element(Datatype::basic(static_cast<Basic>(type.element)));
  const auto unit = static_cast<std::int64_t>(element->size());
  const std::int64_t blocks = type.bytes / unit / block;
  const auto row_of = [](std::int64_t count, const DatatypePtr& part) {
    return make_datatype({Combiner::contiguous, {static_cast<int>(count)}, {}, {part}});
  };
  const DatatypePtr rest = row_of(type.bytes / unit % block, element);
  return blocks == 0 ? rest
                     : make_datatype({Combiner::structure,
                                      {2, static_cast<int>(blocks), 1},
                                      {0, blocks * block * unit},
                                      {row_of(block, element), rest}});
}

void combine_nothing() {}

}  // namespace

Hand::Extras& Hand::extras() {
  if (made_extras == nullptr) {
    made_extras = std::make_unique<Extras>();
  }
  return *made_extras;
}

void Hand::end_call() {
  if (made_extras != nullptr) {
    made_extras->handle_arrays.clear();
    made_extras->peer_arrays.clear();
    if (made_extras->group != MPI_GROUP_EMPTY) {
      Groups::take(std::exchange(made_extras->group, MPI_GROUP_EMPTY));
    }
  }
}

Script::Script(recording::Recording recording)
    : recording_(std::move(recording)), derived_types_(recording_.types.size()) {
  constexpr std::size_t bytes = parts_of_memory * most_buffer_bytes;
  folded_addresses = {engine::Mapping(bytes, engine::Mapping::Use::sparse).leak(), bytes};
  for (const NamedSite& site : recording_.sites) {
    sites_.push_back(stand_in_for(site.place));
  }
  std::vector<int> slots;
  for (const Step& step : recording_.steps) {
    lines_.push_back(prepare(step));
    slots.push_back(slots_of(step));
  }
  for (const recording::Sequence& sequence : recording_.sequences) {
    int& most = slots_by_sequence_.emplace_back(recording::self_slot + 1);
    for (const int step : sequence) {
      most = std::max(most, slots[step]);
    }
  }
}

int Script::slots_of(const Step& step) const {
  int last = 0;
  for (std::size_t place = 0; place < step.values.size(); ++place) {
    const Role role = step.form->value_roles[place];
    if (role >= Role::handle && role <= Role::freed) {
      last = std::max(last, step.values[place]);
    } else if (role == Role::requests) {
      for (const int slot : recording_.lists[step.values[place]]) {
        last = std::max(last, slot);
      }
    }
  }
  return last + 1;
}

Script::Line Script::prepare(const Step& step) {
  const std::string& name = step.form->name;
  Line line{
      .step = &step, .name = recording_.sites[step.site].call.c_str(), .site = sites_[step.site]};
  if (!name.starts_with("MPI_")) {
    line.kind = name == recording::charge_step  ? Line::Kind::charge
                : name == recording::sleep_step ? Line::Kind::sleep
                                                : Line::Kind::exit;
    return line;
  }
  line.function = dlsym(RTLD_DEFAULT, ('P' + name).c_str());
  line.subject = step.form->find(Role::handle) ? step.value(Role::handle) : none;
  line.awaited = name == "MPI_Wait" ? step.value(Role::freed) : none;
  has_buffered_sends_ = has_buffered_sends_ || name == "MPI_Bsend" || name == "MPI_Ibsend";
  auto next = step.values.begin();
  std::uint8_t place = 0;
  std::int64_t count = 1;
  for (const Role role : step.form->roles) {
    const int value = recording::has_value(role) ? *next++ : 0;
    count = role == Role::count ? value : count;
    require(role != Role::type || count == 0 ||
                recording_.types[value].bytes <= most_buffer_bytes / count,
            "a buffer is larger than 64 GiB");
    if (role == Role::members) {
      continue;
    }
    if (const std::optional<Word> fixed = fixed_argument(recording_, role, value, place)) {
      line.arguments.at(place) = *fixed;
    } else {
      line.blanks.push_back({role, place, value});
    }
    ++place;
  }
  if (name == "MPI_File_open" && step.value(Role::made) == none) {
    line.arguments[1] = word_of("");  // The open failed, and must again.
    line.result = MPI_ERR_NO_SUCH_FILE;
  }
  return line;
}

void Script::deal(Hand& hand) const {
  hand.slots.resize(slots_by_sequence_[recording_.sequence_of_rank[simulation().rank()]]);
  hand.slots[recording::world_slot] = word_of(MPI_COMM_WORLD);
  hand.slots[recording::self_slot] = word_of(MPI_COMM_SELF);
  if (has_buffered_sends_) {
    attach_buffer({memory_for(0), most_buffer_bytes});
  }
}

const Arguments& Script::arguments_of(const Line& line, Hand& hand) {
  arguments_ = line.arguments;
  const Member subject = line.subject != none ? member_of(hand.slots[line.subject]) : Member{};
  lengths_ = ListLengths(subject);
  for (const Line::Blank blank : line.blanks) {
    Word& argument = arguments_[blank.place];
    switch (blank.role) {
      case Role::handle:
      case Role::bridge:
        argument = hand.slots[blank.value];
        break;
      case Role::made:
      case Role::freed:
        argument = word_of(&hand.slots[blank.value]);
        break;
      case Role::destination:
      case Role::source:
        argument = Peer::of(blank.value, subject.rank);
        break;
      case Role::key:
        argument = Word{blank.value} + subject.rank;
        break;
      case Role::length:
        lengths_.note_length(blank.value);
        argument = blank.value;
        break;
      default:
        argument = recording::is_list(blank.role) && blank.role != Role::group
                       ? array_of(blank, subject.rank, hand)
                       : rare_argument(line, blank, hand);
    }
  }
  return arguments_;
}

Word Script::type_handle(int type, Hand& hand) {
  if (const std::optional<Word> fixed = fixed_argument(recording_, Role::type, type, 0)) {
    return *fixed;
  }
  if (!derived_types_[type]) {
    derived_types_[type] = contiguous_type(recording_.types[type]);
  }
  MPI_Datatype& handle = hand.extras().types[type];
  return word_of(handle = handle != nullptr ? handle : add_datatype(derived_types_[type], true));
}

Word Script::rare_argument(const Line& line, Line::Blank blank, Hand& hand) {
  const auto group = [&](int list) {
    return recording::group_of(recording_.lists[list], simulation().rank(), recording_.ranks());
  };
  if (blank.role == Role::type) {
    return type_handle(blank.value, hand);
  }
  if (blank.role == Role::group) {
    return word_of(hand.extras().group = add_group(group(blank.value)));
  }
  if (blank.role == Role::operation) {
    MPI_Op& handle = hand.extras().operations[blank.value];
    const bool commutes = blank.value == recording::commutative_function;
    return word_of(handle =
                       handle != nullptr ? handle : add_op(combine_nothing, commutes, Language::c));
  }
  // In a grown job, the color of a row is its first rank.
  const int members = line.step->value(Role::members);
  const bool is_grown =
      members != none && recording_.lists[members].front() == static_cast<int>(Members::subgrid);
  return is_grown ? group(members)->world_rank(0) : blank.value;
}

Word Script::array_of(Line::Blank blank, int own_rank, Hand& hand) {
  const List* list = &recording_.lists[blank.value];
  const std::size_t length = lengths_.of(blank.role);
  if (list->size() == 1 && (recording::is_count_list(blank.role) || blank.role == Role::types)) {
    list = &equal_counts_.try_emplace({list->front(), length}, length, list->front()).first->second;
  }
  if (list->size() != length) {
    throw recording::BadRecording("its arrays do not fit its communicator on this machine");
  }
  const auto array_with = [&](auto& arrays, const auto& entry_for) {
    auto& array = arrays.emplace_back(length + 1);
    std::ranges::transform(*list, array.begin(), entry_for);
    return word_of(array.data());
  };
  switch (blank.role) {
    case Role::types:
      return array_with(hand.extras().handle_arrays,
                        [&](int type) { return type_handle(type, hand); });
    case Role::peers:
      return array_with(hand.extras().peer_arrays,
                        [&](int peer) { return Peer::of(peer, own_rank); });
    case Role::requests:
      if (length != 0 && std::ranges::adjacent_find(*list, [](int slot, int next) {
                           return next != slot + 1;
                         }) == list->end()) {
        return word_of(&hand.slots[list->front()]);
      }
      return array_with(hand.extras().handle_arrays, [&](int slot) { return hand.slots[slot]; });
    default:
      lengths_.note_list(*list);
      return length != 0 ? word_of(list->data()) : word_of(memory_for(parts_of_memory - 1));
  }
}

}  // namespace mupi::shim
