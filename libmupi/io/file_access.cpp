// Reading and writing a file, in all of MPI's forms.
#include <algorithm>

#include "libmupi/collectives/collectives.hpp"
#include "libmupi/datatype/scratch.hpp"
#include "libmupi/io/file.hpp"
#include "libmupi/rank_observer.hpp"
#include "libmupi/simulation.hpp"

namespace mupi::io {
namespace {

// Scattered data moves in pieces of this size, which bounds the memory that an access takes.
constexpr std::size_t piece_bytes = std::size_t{1} << 20;

}  // namespace

Status File::access(const Access& access) {
  const Result result = carry_out(access);
  simulation_.advance_to(result.end);
  return {.bytes = result.bytes};
}

RequestPtr File::start(const Access& access) {
  const Result result = carry_out(access);
  return request_ending_at<KnownRequest>(simulation_.rank(), result.end,
                                         Status{.bytes = result.bytes});
}

// A rank's failure is kept for the end, or the others would wait for it there for ever.
void File::begin_collective(const Access& access) {
  check_no_split_access();
  check_allowed(access.direction);
  if (access.pointer != Pointer::ordered) {
    collectives::barrier(member());
  }
  try {
    split_access_ = carry_out(access);
  } catch (const MpiError& error) {
    split_access_ = Result{.direction = access.direction, .error = error};
  }
}

Status File::end_collective(Direction direction) {
  if (!split_access_ || split_access_->direction != direction) {
    throw MpiError(ErrorClass::request, direction == Direction::read
                                            ? "no split collective read of the file has begun"
                                            : "no split collective write of the file has begun");
  }
  const Result result = *std::exchange(split_access_, std::nullopt);
  simulation_.advance_to(result.end);
  collectives::barrier(member());
  if (result.error) {
    throw MpiError(*result.error);
  }
  return {.bytes = result.bytes};
}

File::Result File::carry_out(const Access& access) {
  const auto& [direction, pointer, buffer, offset] = access;
  check_allowed(direction);
  const Representation& representation = view_.representation();
  const std::size_t in_file = view_.is_empty() ? 0 : representation.bytes_in_file(buffer);
  const Offset position = claim(access, static_cast<Offset>(in_file));
  // A replay has an item of no size for a read that met the end of the file.
  if (in_file == 0 && (buffer.count == 0 || !simulation_.config().is_replay())) {
    return {.direction = direction, .end = simulation_.now()};
  }

  std::size_t moved = 0;
  std::size_t in_memory = buffer.bytes();
  if (representation.is_native()) {
    in_memory = moved = move_native(direction, position, buffer);
  } else if (const Scratch converted(in_file); direction == Direction::write) {
    representation.encode(buffer, converted.bytes());
    moved = move_bytes(direction, position, converted.bytes());
  } else {
    moved = move_bytes(direction, position, converted.bytes());
    in_memory = representation.decode(converted.bytes().first(moved), buffer);
  }

  RankObserver::tell_all([moved](RankObserver& each) { each.file_accessed(moved); });
  const Time start = std::min(std::max(busy_until_, simulation_.now()), Time::limit());
  busy_until_ = direction == Direction::read ? network_.read_file(moved, start)
                                             : network_.write_file(moved, start);
  if (network_.shares_file_system()) {
    busy_until_ = std::max(busy_until_, server_.take_turn(moved));
  }
  return {direction, in_memory, busy_until_};
}

// Finds where the access starts, and moves its pointer past it.
Offset File::claim(const Access& access, Offset bytes) {
  switch (access.pointer) {
    case Pointer::individual:
      return std::exchange(position_, position_ + bytes);
    case Pointer::shared:
      return server_.advance_shared_position(member(), bytes);
    case Pointer::ordered:
      return claim_in_order(bytes);
    default:
      return view_.position_of(access.offset);
  }
}

// The last rank has heard from all when its scan ends, and moves the pointer for them.
Offset File::claim_in_order(Offset bytes) {
  Offset through_here = bytes;
  const Buffer sum{&through_here, 1, &Datatype::basic(Basic::c_int64)};
  collectives::scan(member(), sum, sum, Operation(Operation::Kind::sum));
  const int last = member()->size() - 1;
  Offset start = 0;
  if (member().rank == last) {
    start = server_.advance_shared_position(member(), through_here);
  }
  collectives::bcast(member(), Buffer::of_bytes(&start, sizeof start), last);
  return start + through_here - bytes;
}

std::size_t File::move_native(Direction direction, Offset position, const Buffer& buffer) {
  const std::size_t total = buffer.bytes();
  if (buffer.is_contiguous()) {
    return move_bytes(direction, position, {buffer.data(), total});
  }
  const Scratch scratch(atomic_ ? total : std::min(total, piece_bytes));
  std::size_t done = 0;
  for (bool more = true; more && done < total;) {
    const std::span<std::byte> piece =
        scratch.bytes().first(std::min(total - done, scratch.bytes().size()));
    if (direction == Direction::write) {
      buffer.pack(piece, done);
    }
    const std::size_t moved = move_bytes(direction, position + static_cast<Offset>(done), piece);
    if (direction == Direction::read) {
      buffer.unpack(piece.first(moved), done);
    }
    done += moved;
    more = moved == piece.size();
  }
  return done;
}

std::size_t File::move_bytes(Direction direction, Offset position, std::span<std::byte> data) {
  const char* action = direction == Direction::read ? "read" : "write";
  if (atomic_ && member()->size() > 1) {
    return value_of(
        server_.transfer(member(), direction, view_.extents(position, data.size()), data), action,
        path_);
  }
  std::size_t done = 0;
  for (bool more = true; more && done < data.size();) {
    const std::size_t bytes = std::min(data.size() - done, piece_bytes);
    const std::size_t moved = value_of(
        shared_->host_file.transfer(
            direction, view_.extents(position + static_cast<Offset>(done), bytes), &data[done]),
        action, path_);
    done += moved;
    more = moved == bytes;
  }
  return done;
}

}  // namespace mupi::io
