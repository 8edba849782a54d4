#include "libmupi/recording/file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <boost/crc.hpp>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <limits>

#include "libmupi/datatype/datatype.hpp"
#include "libmupi/datatype/operation.hpp"
#include "libmupi/support/counted.hpp"

namespace mupi::recording {
namespace {

// The line ends show when a transfer has taken the file for text.
constexpr std::string_view signature("mupi recording\r\n");

// After the signature, with the lowest byte first.
struct Header {
  std::uint32_t version;
  std::uint32_t checksum;  // The CRC-32 of the tables.
  std::uint64_t table_bytes;
};
constexpr std::size_t header_bytes = signature.size() + sizeof(Header);
constexpr std::uint64_t most_table_bytes = most_numbers * 10;

constexpr int least_int = std::numeric_limits<int>::min();
constexpr int most_int = std::numeric_limits<int>::max();
constexpr std::int64_t longest_time = Time::limit().since_start().in_picoseconds();

std::uint32_t checksum_of(std::string_view bytes) {
  boost::crc_32_type sum;
  sum.process_bytes(bytes.data(), bytes.size());
  return sum.checksum();
}

template <class T>
void write_table(NumberWriter& out, const std::vector<T>& table, const auto& write) {
  out.number(std::ssize(table));
  std::ranges::for_each(table, write);
}

template <class T>
void read_table(NumberReader& in, std::vector<T>& table, const auto& read) {
  for (std::size_t left = in.length(); left > 0; --left) {
    table.push_back(read());
  }
}

void write_tables(NumberWriter& out, const Recording& recording) {
  const Origin& origin = recording.origin;
  write_table(out, origin.command, [&](const std::string& word) { out.text(word); });
  out.text(origin.compute);
  out.text(origin.machine);
  out.number(origin.ranks_per_node);
  out.number(origin.threads_per_rank);
  out.number(origin.virtual_time.in_picoseconds());
  write_table(out, recording.sites, [&](const NamedSite& site) {
    out.text(site.call);
    out.text(site.place.file);
    out.number(site.place.line);
    out.text(site.place.function);
    out.text(site.place.offset);
  });
  write_table(out, recording.warnings, [&](Warning warning) {
    out.number(static_cast<int>(warning.doubt));
    out.number(warning.site);
  });
  write_table(out, recording.types, [&](const Type& type) {
    out.number(type.element);
    out.number(type.bytes);
    out.number(type.is_predefined ? 1 : 0);
  });
  const auto write_series = [&](const auto& series) { out.series(series); };
  write_table(out, recording.lists, write_series);

  std::vector<const CallForm*> forms;
  for (const Step& step : recording.steps) {
    if (std::ranges::find(forms, step.form) == forms.end()) {
      forms.push_back(step.form);
    }
  }
  write_table(out, forms, [&](const CallForm* form) { out.text(form->name); });
  write_table(out, recording.steps, [&](const Step& step) {
    out.number(step.site);
    out.number(std::ranges::find(forms, step.form) - forms.begin());
    std::ranges::for_each(step.values, [&](int value) { out.number(value); });
  });
  write_table(out, recording.sequences, write_series);
  write_table(out, recording.timings, write_series);
  out.series(recording.sequence_of_rank);
  out.series(recording.timing_of_rank);
}

Origin read_origin(NumberReader& in) {
  Origin origin;
  read_table(in, origin.command, [&] { return in.text(); });
  origin.compute = in.text();
  require(origin.compute == "measured" || origin.compute == "raw" || origin.compute == "none",
          "its way of computing is unknown");
  origin.machine = in.text();
  origin.ranks_per_node = static_cast<Rank>(in.number(1, most_int));
  origin.threads_per_rank = static_cast<int>(in.number(1, most_int));
  origin.virtual_time = Duration::picoseconds(in.number(0, 2 * longest_time));
  return origin;
}

Type read_type(NumberReader& in) {
  const Type type{.element = in.place_in(basic_count),
                  .bytes = in.number(0, most_buffer_bytes),
                  .is_predefined = in.number(0, 1) != 0};
  const std::size_t unit = Datatype::basic(static_cast<Basic>(type.element)).size();
  require(
      type.is_predefined ? std::cmp_equal(unit, type.bytes) : unit != 0 && type.bytes % unit == 0,
      "a datatype has the wrong size");
  return type;
}

void check_members(const List& list) {
  require(!list.empty(), "a group is empty");
  const std::size_t length = list.size() - 1;
  require(list[0] == static_cast<int>(Members::around) ||
              (list[0] == static_cast<int>(Members::runs) && length % 3 == 0) ||
              (list[0] == static_cast<int>(Members::subgrid) && length % 2 == 0),
          "a group is of no known kind");
}

void check_list(const Recording& recording, Role role, const List& list) {
  const auto lies_below = [&](std::int64_t end) {
    return std::ranges::all_of(list, [end](int entry) { return entry >= 0 && entry < end; });
  };
  if (role == Role::types) {
    require(lies_below(std::ssize(recording.types)), "a datatype is missing");
  } else if (role == Role::requests) {
    require(lies_below(most_slots), "a request is missing");
  } else if (is_count_list(role)) {
    require(lies_below(std::int64_t{most_int} + 1), "a count is negative");
  } else if (role == Role::group || role == Role::members) {
    check_members(list);
  }
}

// Lists may be long, and many steps may have the same.
using CheckedLists = std::vector<std::uint64_t>;

int read_value(NumberReader& in, const Recording& recording, Role role, CheckedLists& checked) {
  const auto between = [&](std::int64_t least, std::int64_t most) {
    return static_cast<int>(in.number(least, most));
  };
  if (is_list(role)) {
    const bool may_be_none = is_count_list(role) || role == Role::types || role == Role::weights ||
                             role == Role::members;
    const int list = between(may_be_none ? none : 0, std::ssize(recording.lists) - 1);
    const std::uint64_t bit = std::uint64_t{1} << static_cast<unsigned>(role);
    if (list != none && (std::exchange(checked[list], checked[list] | bit) & bit) == 0) {
      check_list(recording, role, recording.lists[list]);
    }
    return list;
  }
  switch (role) {
    case Role::data:
    case Role::root_data:
      return between(0, static_cast<int>(Data::absent));
    case Role::count:
    case Role::length:
      return between(0, most_int);
    case Role::type:
      return in.place_in(recording.types.size());
    case Role::operation:
      return between(ordered_function, static_cast<int>(Operation::Kind::no_op));
    case Role::handle:
    case Role::freed:
      return in.place_in(most_slots);
    case Role::bridge:
    case Role::made:
      return between(none, most_slots - 1);
    default:
      return between(least_int, most_int);
  }
}

void read_steps(NumberReader& in, Recording& recording) {
  std::vector<const CallForm*> forms;
  read_table(in, forms, [&] {
    const CallForm* form = find_form(in.text());
    require(form != nullptr && form->stored_as.empty(), "it has a call that mupi cannot replay");
    return form;
  });
  CheckedLists checked(recording.lists.size());
  read_table(in, recording.steps, [&] {
    Step step{.site = in.place_in(recording.sites.size()),
              .form = forms[in.place_in(forms.size())],
              .values = {}};
    for (const Role role : step.form->value_roles) {
      step.values.push_back(read_value(in, recording, role, checked));
    }
    return step;
  });
}

Header read_header(std::string_view bytes) {
  if (bytes.empty() || !signature.starts_with(bytes.substr(0, signature.size()))) {
    throw BadRecording(bytes.starts_with(signature.substr(0, signature.size() - 2))
                           ? "the recording is damaged: it was copied as text"
                           : "it is no recording of mupirun --record");
  }
  if (bytes.size() < header_bytes) {
    throw BadRecording("the recording is cut short, within its header");
  }
  Header header{};
  std::memcpy(&header, &bytes[signature.size()], sizeof header);
  if (header.version != format_version) {
    throw BadRecording(fmt::format("its format is version {}, and this mupi reads version {}",
                                   header.version, format_version));
  }
  require(header.table_bytes <= most_table_bytes, "its length is impossible");
  return header;
}

}  // namespace

std::string encode(const Recording& recording) {
  NumberWriter out;
  write_tables(out, recording);
  const auto header = std::bit_cast<std::array<char, sizeof(Header)>>(
      Header{format_version, checksum_of(out.bytes()), out.bytes().size()});
  return std::string(signature).append(header.data(), header.size()).append(out.bytes());
}

Recording decode_tables(std::string_view bytes, std::size_t numbers) {
  NumberReader in(bytes, numbers);
  Recording recording;
  recording.origin = read_origin(in);
  read_table(in, recording.sites, [&] {
    NamedSite site{.call = in.text(),
                   .place = {.file = in.text(),
                             .line = static_cast<int>(in.number(0, most_int)),
                             .function = in.text(),
                             .offset = in.text()}};
    require(!site.call.empty(), "a call has no name");
    return site;
  });
  read_table(in, recording.warnings, [&] {
    return Warning{static_cast<Doubt>(in.number(0, static_cast<int>(Doubt::node))),
                   in.place_in(recording.sites.size())};
  });
  read_table(in, recording.types, [&] { return read_type(in); });
  read_table(in, recording.lists, [&] { return in.series(least_int, most_int); });
  read_steps(in, recording);
  const auto places_in = [&](const auto& table) {
    return in.series(0, static_cast<int>(table.size()) - 1);
  };
  read_table(in, recording.sequences, [&] { return places_in(recording.steps); });
  read_table(in, recording.timings, [&] { return in.series<std::int64_t>(0, longest_time); });
  recording.sequence_of_rank = places_in(recording.sequences);
  recording.timing_of_rank = places_in(recording.timings);
  require(in.is_at_end(), "more follows its tables");
  require(recording.ranks() > 0 && recording.ranks() == std::ssize(recording.timing_of_rank),
          "its ranks are missing");
  for (Rank rank = 0; rank < recording.ranks(); ++rank) {
    require(recording.sequence(rank).size() == recording.timing(rank).size(),
            "a rank's times do not fit its calls");
  }
  return recording;
}

Recording decode(std::string_view bytes) {
  const Header header = read_header(bytes);
  const std::string_view tables = bytes.substr(header_bytes);
  if (tables.size() < header.table_bytes) {
    throw BadRecording(fmt::format("the recording is cut short: it has {} of its {} bytes",
                                   with_commas(bytes.size()),
                                   with_commas(header_bytes + header.table_bytes)));
  }
  require(tables.size() == header.table_bytes, "more follows its end");
  require(checksum_of(tables) == header.checksum, "its checksum is wrong");
  return decode_tables(tables);
}

// The header comes first, so that a large foreign file is not read.
Recording read_recording(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  if (std::error_code unknown; !file || std::filesystem::is_directory(path, unknown)) {
    throw BadRecording(std::strerror(file ? EISDIR : errno));
  }
  std::string bytes;
  const auto read_up_to = [&](std::size_t size) {
    while (file && bytes.size() < size) {
      const std::size_t before = bytes.size();
      bytes.resize(std::min(size, 2 * (before + header_bytes)));
      file.read(&bytes[before], static_cast<std::streamsize>(bytes.size() - before));
      bytes.resize(before + file.gcount());
    }
  };
  read_up_to(header_bytes);
  read_up_to(header_bytes + read_header(bytes).table_bytes + 1);
  return decode(bytes);
}

}  // namespace mupi::recording
