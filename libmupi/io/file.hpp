// A rank's handle on an open file. Data moves to or from the real file within the call, and the
// network model says how long that takes in virtual time.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "absl/functional/function_ref.h"
#include "libmupi/io/file_server.hpp"
#include "libmupi/io/view.hpp"
#include "libmupi/p2p/request.hpp"

namespace mupi::io {

// The bits of an access mode, with Open MPI's values.
namespace mode {
inline constexpr int create = 1;
inline constexpr int read_only = 2;
inline constexpr int write_only = 4;
inline constexpr int read_write = 8;
inline constexpr int delete_on_close = 16;
inline constexpr int unique_open = 32;
inline constexpr int exclusive = 64;
inline constexpr int append = 128;
inline constexpr int sequential = 256;
}  // namespace mode

inline constexpr Offset current_displacement = -54278278;

enum class Whence : std::uint8_t { start, current, end };

// `ordered` is the shared pointer, taken by all ranks in their order.
enum class Pointer : std::uint8_t { none, individual, shared, ordered };

struct Access {
  Direction direction;
  Pointer pointer;
  Buffer buffer;
  Offset offset = 0;  // In etypes, if there is no pointer.
};

class File {
 public:
  // These are collective.
  File(Simulation& simulation, Member parent, std::string path, int access_mode);
  void close();
  void resize(Offset bytes);
  void preallocate(Offset bytes);
  void sync();
  void set_view(View view);
  void set_atomic(bool atomic);
  void seek_shared(Offset etypes, Whence whence);

  [[nodiscard]] int access_mode() const { return mode_; }
  [[nodiscard]] bool is_atomic() const { return atomic_; }
  [[nodiscard]] const View& view() const { return view_; }
  [[nodiscard]] const GroupPtr& group() const { return member()->shared_group(); }
  [[nodiscard]] Offset position() const { return view_.etypes_before(position_); }
  Offset shared_position();
  Offset size();
  void seek(Offset etypes, Whence whence);

  Status access(const Access& access);
  // A nonblocking access, collective or not.
  RequestPtr start(const Access& access);
  // The two halves of a collective access. It starts when the last rank has come to it, and ends
  // when the slowest is done.
  void begin_collective(const Access& access);
  Status end_collective(Direction direction);

 private:
  struct Result {
    Direction direction;
    std::size_t bytes = 0;
    Time end{};
    std::optional<MpiError> error{};
  };

  [[nodiscard]] Member member() const { return membership_.member(); }
  // Runs on the first rank once all have come, and gives all its outcome.
  Outcome on_first_rank(absl::FunctionRef<Outcome()> action);
  void charge_metadata_operation();
  void check_same(Offset value, const char* name);
  void check_allowed(Direction direction) const;
  void check_seekable() const;
  void check_no_split_access() const;

  Result carry_out(const Access& access);
  Offset claim(const Access& access, Offset bytes);
  Offset claim_in_order(Offset bytes);
  std::size_t move_native(Direction direction, Offset position, const Buffer& buffer);
  std::size_t move_bytes(Direction direction, Offset position, std::span<std::byte> data);

  Simulation& simulation_;
  network::NetworkModel& network_;
  FileServer& server_;
  std::string path_;
  int mode_;
  bool atomic_ = false;
  Membership membership_;  // A communicator of the file's own.
  OpenFile* shared_ = nullptr;
  View view_;
  Offset position_ = 0;
  Time busy_until_;  // A rank's accesses to a file take turns.
  std::optional<Result> split_access_;
};

void delete_file(Simulation& simulation, const std::string& path);

}  // namespace mupi::io
