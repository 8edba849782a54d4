// A window's life and memory.
#include "libmupi/rma/window.hpp"

#include <fmt/core.h>

#include "libmupi/collectives/assembly.hpp"
#include "libmupi/collectives/collectives.hpp"
#include "libmupi/constructors/constructors.hpp"
#include "libmupi/rma/shared_waits.hpp"
#include "libmupi/rma/window_memory.hpp"

namespace mupi::rma {
namespace {

void require_one_node(const Machine& machine, const Group& group) {
  for (int rank = 1; rank < group.size(); ++rank) {
    if (machine.node_of(group.world_rank(rank)) != machine.node_of(group.world_rank(0))) {
      throw MpiError(ErrorClass::rma_shared,
                     fmt::format("ranks {} and {} are on different nodes of the simulated machine "
                                 "(see --ranks-per-node), so they cannot share memory",
                                 group.world_rank(0), group.world_rank(rank)));
    }
  }
}

}  // namespace

Window::Window(Simulation& simulation, Member parent, Flavor flavor, void* base,
               std::ptrdiff_t size, int unit, const Info& hints)
    : simulation_(simulation),
      dispatcher_(simulation.service<Dispatcher>()),
      waiting_(simulation.service<Waiting>()),
      membership_(duplicate(parent)),
      description_{.base = base, .size = size, .unit = unit, .flavor = static_cast<int>(flavor)},
      target_(simulation),
      origin_(simulation, member()->context()),
      promises_contiguity_(hints.find("alloc_shared_noncontig") != "true") {
  waiting_.sleeps_await_safe_time = true;
  if (flavor == Flavor::shared) {
    require_one_node(simulation.machine(), parent->group());
  } else if (flavor == Flavor::allocate) {
    memory_ = allocate_private(size);
    if (memory_ == nullptr) {
      throw MpiError(ErrorClass::no_mem, fmt::format("the host cannot allocate {} bytes", size));
    }
    description_.base = memory_.get();
  }

  layout_ = collectives::assemble<Layout>(
      member(), engine::bytes_of(Layout::Part{size, unit}),
      [](const collectives::Contributions& all) { return std::make_shared<Layout>(all); });
  if (flavor == Flavor::shared) {
    memory_ = allocate_shared(member(), SharedSegment::bytes_for(total_bytes()));
    description_.base = shared_part(member().rank).base;
  }
  target_.expose(description_.base, flavor == Flavor::dynamic);
  dispatcher_.add(member()->context(), *this);
  // No member may send before all can be reached.
  collectives::barrier(member());
  set_keeping_pace(true);
  if (is_shared_with_others()) {
    simulation_.service<SharedWaits>().add(memory_, total_bytes());
  }
}

Window::~Window() {
  if (is_shared_with_others()) {
    simulation_.service<SharedWaits>().remove(memory_.get());
  }
  set_keeping_pace(false);
  dispatcher_.remove(member()->context());
}

void Window::close() {
  require_no_epoch();
  if (open_origins_) {
    throw MpiError(ErrorClass::rma_sync, "the epoch that MPI_Win_post began has not ended");
  }
  fence(false);
}

// A rank that runs ahead would read its memory before others' earlier writes, and write it before
// their earlier reads. Without locks only a race could show that, but with them polling can.
void Window::set_keeping_pace(bool keeping) {
  if (keeping != keeping_pace_) {
    keeping_pace_ = keeping;
    simulation_.locals().lockable_windows += keeping ? 1 : -1;
  }
}

bool Window::is_shared_with_others() const {
  return description_.flavor == static_cast<int>(Flavor::shared) && member()->size() > 1 &&
         total_bytes() != 0;
}

void Window::require_flavor(Flavor flavor) const {
  if (description_.flavor != static_cast<int>(flavor)) {
    throw MpiError(ErrorClass::rma_flavor,
                   flavor == Flavor::shared ? "win is not shared" : "win is not dynamic");
  }
}

Window::Description Window::shared_part(int rank) const {
  require_flavor(Flavor::shared);
  rank = rank == proc_null ? layout_->first_filled() : rank;
  const auto [size, unit] = layout_->part(rank);
  return {
      .base = size > 0 || promises_contiguity_ ? memory_.get() + layout_->offset(rank) : nullptr,
      .size = size,
      .unit = static_cast<int>(unit),
      .flavor = description_.flavor};
}

void Window::attach(const void* base, std::size_t size) {
  require_flavor(Flavor::dynamic);
  simulation_.await_safe_time();
  target_.attach(base, size);
}

void Window::detach(const void* base) {
  require_flavor(Flavor::dynamic);
  simulation_.await_safe_time();
  target_.detach(base);
}

void Window::take(PacketPtr packet) {
  const PacketHead head = packet->head;
  if (head.action >= Action::granted) {
    origin_.take_reply(std::move(packet));
    return;
  }
  if (head.action == Action::post) {
    posts_[head.from] = head.arrival;
  } else if (head.action == Action::complete) {
    open_origins_ = open_origins_.value_or(0) - 1;
    last_completion_ = head.arrival;
  } else {
    const Time written = target_.first_write();
    target_.serve(std::move(packet));
    if (target_.first_write() == written) {
      return;
    }
  }
  waiting_.notify(head.to, head.arrival);
}

}  // namespace mupi::rma
