// One rank's window: its creation, its epochs, and the operations in them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <span>

#include "libmupi/comm/communicator.hpp"
#include "libmupi/comm/info.hpp"
#include "libmupi/rma/layout.hpp"
#include "libmupi/rma/origin.hpp"
#include "libmupi/rma/target.hpp"

namespace mupi::rma {

// The values are those of MPI_WIN_FLAVOR_CREATE and its kin.
enum class Flavor : std::uint8_t { create = 1, allocate, dynamic, shared };

// Memory in another rank's part of the window.
struct Place {
  int rank;  // May be proc_null.
  std::ptrdiff_t displacement;
  std::size_t count;
  const Datatype* type;
};

// What an operation does at a place: it fetches the old data into `result`, if there is one, and
// then combines `operand` into it.
struct Access {
  Operation operation;
  std::optional<Buffer> operand{};
  std::optional<Buffer> result{};
  bool wants_request = false;
};

// Calls come from the owner's fiber, and throw MpiError for its mistakes. Ranks are those of the
// window's group, and have been checked.
class Window final : public Endpoint, public engine::Pooled {
 public:
  struct Description {
    void* base;
    std::ptrdiff_t size;
    int unit;
    int flavor;
  };

  // Collective. Only Flavor::create reads `base`.
  Window(Simulation& simulation, Member parent, Flavor flavor, void* base, std::ptrdiff_t size,
         int unit, const Info& hints);
  Window(const Window&) = delete;
  Window& operator=(const Window&) = delete;
  ~Window() override;
  // Collective, and due before the window is destroyed.
  void close();

  [[nodiscard]] Member member() const { return membership_.member(); }
  // It stays at its address.
  [[nodiscard]] const Description& description() const { return description_; }
  // A rank's part of a shared window. proc_null gives the first that is not empty.
  [[nodiscard]] Description shared_part(int rank) const;
  void attach(const void* base, std::size_t size);
  void detach(const void* base);

  // Null unless a request is wanted.
  RequestPtr access(const Place& place, const Access& access);
  // The place is one scalar, and its rank is not proc_null.
  void compare_and_swap(const Place& place, const void* desired, const void* expected,
                        void* result);

  void fence(bool opens_epoch);

  void post(const GroupPtr& origins);
  void start(const GroupPtr& targets);
  void complete();
  void wait();
  bool test();

  // A lock that is `unchecked` is promised to meet no other, and is not asked for.
  void lock(int rank, bool exclusive, bool unchecked);
  void unlock(int rank);
  void lock_all(bool unchecked);
  void unlock_all();
  void flush(std::optional<int> rank, Completion completion);
  // Lets a little virtual time pass, in which others' operations reach this rank's memory.
  void poll();

 private:
  enum class Epoch : std::uint8_t { none, fence, started, locked, all_locked, all_unchecked };

  void take(PacketPtr packet) override;
  [[nodiscard]] Rank world_rank(int rank) const { return member()->group().world_rank(rank); }
  [[nodiscard]] std::size_t total_bytes() const { return layout_->offset(member()->size()); }
  [[nodiscard]] bool is_shared_with_others() const;
  void require_flavor(Flavor flavor) const;
  void require_members(const GroupPtr& group) const;
  void require_no_epoch() const;
  void set_keeping_pace(bool keeping);
  void acquire(Rank target, Action lock);
  void end_passive_access(std::optional<Rank> target);
  void enter_epoch_at(int rank);
  PacketPtr make_access(const Place& place, std::size_t data_bytes) const;
  [[nodiscard]] Time exposure_end() const;

  Simulation& simulation_;
  Dispatcher& dispatcher_;
  Waiting& waiting_;
  Membership membership_;  // In a communicator that is the window's own.
  Description description_;
  std::shared_ptr<const Layout> layout_;
  std::shared_ptr<std::byte> memory_;
  Target target_;
  Origin origin_;
  Epoch epoch_ = Epoch::none;
  bool promises_contiguity_;  // If not, an empty part has no address, as in Open MPI.
  bool keeping_pace_ = false;
  int locks_held_ = 0;
  std::optional<int> open_origins_;  // Between post and wait: those that have yet to complete.
  Time last_completion_;
  std::map<Rank, Time> posts_;  // Those that have come, and that no start has used.
};

}  // namespace mupi::rma
