// Opening and closing a file, and the calls that change its size, its view or its pointers.
#include "libmupi/io/file.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include <array>
#include <bit>
#include <cerrno>

#include "libmupi/collectives/collectives.hpp"
#include "libmupi/constructors/constructors.hpp"
#include "libmupi/simulation.hpp"

namespace mupi::io {
namespace {

void check_access_mode(int access_mode) {
  const auto complaint = [access_mode](const char* text) {
    return MpiError(ErrorClass::amode, fmt::format("amode is {}, which {}", access_mode, text));
  };
  const auto bits = static_cast<unsigned>(access_mode);
  if (bits >= 2 * mode::sequential) {
    throw complaint("has bits that are no access mode");
  }
  if (!std::has_single_bit(bits & (mode::read_only | mode::write_only | mode::read_write))) {
    throw complaint("must have exactly one of MPI_MODE_RDONLY, MPI_MODE_WRONLY and MPI_MODE_RDWR");
  }
  if ((bits & mode::read_only) != 0 && (bits & (mode::create | mode::exclusive)) != 0) {
    throw complaint("joins MPI_MODE_RDONLY with MPI_MODE_CREATE or MPI_MODE_EXCL");
  }
  if ((bits & mode::read_write) != 0 && (bits & mode::sequential) != 0) {
    throw complaint("joins MPI_MODE_RDWR with MPI_MODE_SEQUENTIAL");
  }
}

int access_flags(int access_mode) {
  if ((access_mode & mode::read_only) != 0) {
    return O_RDONLY;
  }
  return (access_mode & mode::write_only) != 0 ? O_WRONLY : O_RDWR;
}

int creation_flags(int access_mode) {
  if ((access_mode & mode::create) == 0) {
    return 0;
  }
  return (access_mode & mode::exclusive) != 0 ? O_CREAT | O_EXCL : O_CREAT;
}

template <std::size_t count>
std::array<std::int64_t, count> least_of_all(Member member,
                                             std::array<std::int64_t, count> values) {
  const Buffer buffer{values.data(), count, &Datatype::basic(Basic::c_int64)};
  collectives::allreduce(member, buffer, buffer, Operation(Operation::Kind::min));
  return values;
}

Offset sought_position(Offset base, Offset step) {
  Offset position = 0;
  if (__builtin_add_overflow(base, step, &position) || position < 0) {
    throw MpiError(ErrorClass::arg, "the new position would lie outside the view");
  }
  return position;
}

}  // namespace

File::File(Simulation& simulation, Member parent, std::string path, int access_mode)
    : simulation_(simulation),
      network_(network::model_of(simulation)),
      server_(simulation.service<FileServer>()),
      path_(std::move(path)),
      mode_(access_mode) {
  check_access_mode(mode_);
  membership_ = duplicate(parent);
  check_same(mode_, "amode");
  shared_ = &server_.attach(member());
  HostFile& host_file = shared_->host_file;

  // The first rank creates the file, and then one rank of each other worker opens it.
  Outcome outcome = on_first_rank([&] {
    const Outcome opened = host_file.open(path_, access_flags(mode_) | creation_flags(mode_));
    if (opened < 0 || (mode_ & mode::append) == 0) {
      return opened;
    }
    return shared_->shared_position = host_file.size();
  });
  position_ = outcome;
  if (outcome >= 0) {
    outcome = least_of_all<1>(
        member(), {host_file.is_open() ? 0 : host_file.open(path_, access_flags(mode_))})[0];
  }
  charge_metadata_operation();
  if (outcome < 0) {
    server_.detach(member());
    value_of(outcome, "open", path_);
  }
}

void File::close() {
  simulation_.advance_to(busy_until_);
  Outcome outcome = 0;
  if ((mode_ & mode::delete_on_close) != 0) {
    outcome = on_first_rank([this] { return shared_->host_file.remove(); });
  } else {
    collectives::barrier(member());
  }
  server_.detach(member());
  charge_metadata_operation();
  value_of(outcome == -ENOENT ? 0 : outcome, "delete", path_);
}

void File::charge_metadata_operation() {
  simulation_.advance_to(network_.file_metadata(simulation_.now()));
}

void delete_file(Simulation& simulation, const std::string& path) {
  simulation.advance_to(network::model_of(simulation).file_metadata(simulation.now()));
  value_of(simulation.config().is_replay() ? 0 : remove_file(path), "delete", path);
}

void File::resize(Offset bytes) {
  check_allowed(Direction::write);
  check_same(bytes, "size");
  const Outcome outcome = on_first_rank([&] { return shared_->host_file.resize(bytes); });
  charge_metadata_operation();
  value_of(outcome, "resize", path_);
}

void File::preallocate(Offset bytes) {
  check_allowed(Direction::write);
  check_same(bytes, "size");
  const Outcome outcome = on_first_rank([&] { return shared_->host_file.preallocate(bytes); });
  charge_metadata_operation();
  value_of(outcome, "preallocate", path_);
}

Offset File::size() {
  return value_of(atomic_ ? server_.size(member()) : shared_->host_file.size(), "find the size of",
                  path_);
}

// After the barrier, a worker's first rank to resume flushes what all of them wrote.
void File::sync() {
  check_no_split_access();
  simulation_.advance_to(busy_until_);
  collectives::barrier(member());
  charge_metadata_operation();
  value_of(shared_->host_file.sync(), "flush", path_);
}

void File::set_view(View view) {
  check_no_split_access();
  const bool from_current = view.displacement() == current_displacement;
  if (from_current && (mode_ & mode::sequential) == 0) {
    throw MpiError(
        ErrorClass::arg,
        "disp is MPI_DISPLACEMENT_CURRENT, but the file was not opened with MPI_MODE_SEQUENTIAL");
  }
  if (!from_current && view.displacement() < 0) {
    throw MpiError(ErrorClass::arg,
                   fmt::format("disp is {}, which is negative", view.displacement()));
  }
  const Offset reached =
      on_first_rank([this] { return std::exchange(shared_->shared_position, 0); });
  if (from_current) {
    view.set_displacement(view_.file_offset(reached));
  }
  view_ = std::move(view);
  position_ = 0;
}

void File::set_atomic(bool atomic) {
  check_same(atomic ? 1 : 0, "flag");
  atomic_ = atomic;
}

void File::seek(Offset etypes, Whence whence) {
  check_seekable();
  Offset base = whence == Whence::current ? position_ : 0;
  if (whence == Whence::end) {
    base = view_.end_position(size());
  }
  position_ = sought_position(base, view_.position_of(etypes));
}

// Every rank works out the new position, so that all of them see a bad one.
void File::seek_shared(Offset etypes, Whence whence) {
  check_seekable();
  check_same(etypes, "offset");
  Offset base = 0;
  if (whence != Whence::start) {
    base = value_of(on_first_rank([&] {
                      return whence == Whence::current ? shared_->shared_position
                                                       : shared_->host_file.size();
                    }),
                    "find the size of", path_);
  }
  const Offset position = sought_position(whence == Whence::end ? view_.end_position(base) : base,
                                          view_.position_of(etypes));
  on_first_rank([&] { return shared_->shared_position = position; });
}

Offset File::shared_position() {
  return view_.etypes_before(server_.advance_shared_position(member(), 0));
}

Outcome File::on_first_rank(absl::FunctionRef<Outcome()> action) {
  collectives::barrier(member());
  Outcome outcome = member().rank == 0 ? action() : 0;
  collectives::bcast(member(), Buffer::of_bytes(&outcome, sizeof outcome), 0);
  return outcome;
}

void File::check_same(Offset value, const char* name) {
  const auto [least, inverted_greatest] = least_of_all<2>(member(), {value, ~value});
  if (least != ~inverted_greatest) {
    throw MpiError(ErrorClass::not_same, fmt::format("{} is {} on one rank and {} on another", name,
                                                     least, ~inverted_greatest));
  }
}

void File::check_allowed(Direction direction) const {
  if (direction == Direction::write && (mode_ & mode::read_only) != 0) {
    throw MpiError(ErrorClass::read_only,
                   fmt::format(R"("{}" was opened with MPI_MODE_RDONLY)", path_));
  }
  if (direction == Direction::read && (mode_ & mode::write_only) != 0) {
    throw MpiError(ErrorClass::access,
                   fmt::format(R"("{}" was opened with MPI_MODE_WRONLY)", path_));
  }
}

void File::check_seekable() const {
  if ((mode_ & mode::sequential) != 0) {
    throw MpiError(ErrorClass::unsupported_operation,
                   fmt::format(R"("{}" was opened with MPI_MODE_SEQUENTIAL)", path_));
  }
}

void File::check_no_split_access() const {
  if (split_access_) {
    throw MpiError(ErrorClass::request,
                   "a split collective access to the file has begun and not ended");
  }
}

}  // namespace mupi::io
