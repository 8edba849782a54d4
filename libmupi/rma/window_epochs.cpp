// The three kinds of synchronisation on a window.
#include <fmt/core.h>

#include "libmupi/collectives/collectives.hpp"
#include "libmupi/comm/group_algebra.hpp"
#include "libmupi/rma/window.hpp"

namespace mupi::rma {
namespace {

using Claim = Origin::Claim;

void require_order(bool holds, const char* complaint) {
  if (!holds) {
    throw MpiError(ErrorClass::rma_sync, complaint);
  }
}

}  // namespace

// A fence opens an epoch only if an operation follows it.
void Window::require_no_epoch() const {
  require_order(epoch_ != Epoch::started, "the epoch that MPI_Win_start began has not ended");
  require_order(epoch_ == Epoch::none || epoch_ == Epoch::fence, "the rank still holds a lock");
}

void Window::require_members(const GroupPtr& group) const {
  if (!groups::is_subset(group, member()->shared_group())) {
    throw MpiError(ErrorClass::group, "group has members that are not in the window");
  }
}

// Each rank enters the barrier only after the safe time has passed its own operations, so all have
// taken effect when any rank leaves it.
void Window::fence(bool opens_epoch) {
  require_no_epoch();
  origin_.complete(std::nullopt, Completion::remote);
  origin_.forget(std::nullopt);
  collectives::barrier(member());
  epoch_ = opens_epoch ? Epoch::fence : Epoch::none;
  set_keeping_pace(!opens_epoch && keeping_pace_);
  origin_.raise_failure();
}

void Window::post(const GroupPtr& origins) {
  require_order(!open_origins_, "the epoch that the last MPI_Win_post began has not ended");
  require_members(origins);
  open_origins_ = origins->size();
  set_keeping_pace(false);
  for (int rank = 0; rank < origins->size(); ++rank) {
    origin_.signal_unordered(origins->world_rank(rank), Action::post);
  }
}

void Window::start(const GroupPtr& targets) {
  require_no_epoch();
  require_members(targets);
  epoch_ = Epoch::started;
  for (int rank = 0; rank < targets->size(); ++rank) {
    const Rank target = targets->world_rank(rank);
    waiting_.wait_until([&] { return posts_.contains(target) ? posts_.at(target) : Time::never(); },
                        true);
    posts_.erase(target);
    origin_.claim(target, Claim::started);
  }
}

void Window::complete() {
  require_order(epoch_ == Epoch::started, "no MPI_Win_start has begun an epoch");
  for (const Rank target : origin_.claimed(Claim::started)) {
    origin_.signal(target, Action::complete);
  }
  origin_.complete(std::nullopt, Completion::local);
  origin_.forget(std::nullopt);
  epoch_ = Epoch::none;
}

Time Window::exposure_end() const { return open_origins_ == 0 ? last_completion_ : Time::never(); }

void Window::wait() {
  require_order(open_origins_.has_value(), "no MPI_Win_post has begun an epoch");
  waiting_.wait_until([&] { return exposure_end(); }, true);
  open_origins_.reset();
}

bool Window::test() {
  require_order(open_origins_.has_value(), "no MPI_Win_post has begun an epoch");
  if (!waiting_.poll([&] { return exposure_end(); }, true)) {
    return false;
  }
  open_origins_.reset();
  return true;
}

void Window::acquire(Rank target, Action lock) {
  origin_.claim(target, Claim::locked);
  origin_.signal(target, lock);
}

void Window::lock(int rank, bool exclusive, bool unchecked) {
  if (rank == proc_null) {
    return;
  }
  const Rank target = world_rank(rank);
  if (epoch_ != Epoch::locked) {
    require_no_epoch();
  }
  require_order(origin_.claim_on(target) == Claim::none, "the rank already holds this lock");
  epoch_ = Epoch::locked;
  ++locks_held_;
  set_keeping_pace(true);
  if (unchecked) {
    origin_.claim(target, Claim::unchecked);
    simulation_.await_safe_time();
  } else {
    acquire(target, exclusive ? Action::lock_exclusive : Action::lock_shared);
    origin_.complete(target, Completion::remote);
  }
}

void Window::unlock(int rank) {
  if (rank == proc_null) {
    return;
  }
  const Rank target = world_rank(rank);
  const Claim claim = origin_.claim_on(target);
  require_order(epoch_ == Epoch::locked && claim != Claim::none,
                "the rank does not hold this lock");
  if (claim == Claim::locked) {
    origin_.signal(target, Action::unlock);
  }
  epoch_ = --locks_held_ == 0 ? Epoch::none : Epoch::locked;
  end_passive_access(target);
}

// A lock is asked for with the first operation on its target, so the cost does not grow with the
// window. Only memory that the rank can load and store must be locked at once.
void Window::lock_all(bool unchecked) {
  require_no_epoch();
  epoch_ = unchecked ? Epoch::all_unchecked : Epoch::all_locked;
  set_keeping_pace(true);
  if (!unchecked) {
    const bool shared = description_.flavor == static_cast<int>(Flavor::shared);
    const int first = shared ? 0 : member().rank;
    for (int rank = first; rank < (shared ? member()->size() : first + 1); ++rank) {
      acquire(world_rank(rank), Action::lock_shared);
    }
    origin_.complete(std::nullopt, Completion::remote);
  }
  simulation_.await_safe_time();
}

void Window::unlock_all() {
  require_order(epoch_ == Epoch::all_locked || epoch_ == Epoch::all_unchecked,
                "no MPI_Win_lock_all has begun an epoch");
  for (const Rank target : origin_.claimed(Claim::locked)) {
    origin_.signal(target, Action::unlock);
  }
  epoch_ = Epoch::none;
  end_passive_access(std::nullopt);
}

void Window::end_passive_access(std::optional<Rank> target) {
  if (!origin_.complete(target, Completion::remote)) {
    poll();
  }
  origin_.forget(target);
  origin_.raise_failure();
}

void Window::flush(std::optional<int> rank, Completion completion) {
  if (rank == proc_null) {
    return;
  }
  const std::optional<Rank> target = rank ? std::optional(world_rank(*rank)) : std::nullopt;
  require_order(epoch_ >= Epoch::locked, "the rank holds no lock");
  require_order(epoch_ != Epoch::locked || !target || origin_.claim_on(*target) != Claim::none,
                "the rank holds no lock on this target");
  if (!origin_.complete(target, completion)) {
    poll();
  }
  if (completion == Completion::remote) {
    origin_.raise_failure();
  }
}

void Window::poll() {
  set_keeping_pace(true);
  simulation_.await_safe_time();
  target_.forget_writes();
  waiting_.poll([&] { return target_.first_write(); }, true);
  simulation_.await_safe_time();
}

void Window::enter_epoch_at(int rank) {
  require_order(epoch_ != Epoch::none, "no fence, start or lock has begun an epoch");
  if (epoch_ == Epoch::fence || epoch_ == Epoch::all_unchecked ||
      origin_.claim_on(world_rank(rank)) != Claim::none) {
    return;
  }
  if (epoch_ != Epoch::all_locked) {
    throw MpiError(ErrorClass::rma_sync, fmt::format("the epoch does not cover rank {}", rank));
  }
  acquire(world_rank(rank), Action::lock_shared);
}

}  // namespace mupi::rma
