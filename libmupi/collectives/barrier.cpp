// The barriers. The blocking one under the leader method is the simulator's hottest path: it
// allocates nothing for a rank, and parks it with no value that differs from its neighbours'.

#include "libmupi/collectives/collectives.hpp"
#include "libmupi/collectives/leader/synchronised.hpp"
#include "libmupi/collectives/messages/tasks.hpp"

namespace mupi::collectives {
namespace {

class Barrier final : public leader::Synchronised {
 public:
  // It takes the fixed time, if that is not zero.
  Barrier(const Origin& origin, Duration fixed)
      : Synchronised(origin, fixed != Duration() ? leader::Timing{leader::CriticalPaths(fixed)}
                                                 : origin.channel.costs().timing({}, no_pieces)) {}
};

// MPI_Finalize has a channel of its own, so it never pairs with a collective that a rank left out.
class Finalization final : public Service {
 public:
  explicit Finalization(Simulation& simulation)
      : world_(std::make_shared<Communicator>(derive_context(0, -4),
                                              Group::range(0, simulation.config().ranks))) {
    world_->collective_state() = std::make_unique<Channel>(simulation, *world_, false);
  }

  [[nodiscard]] Channel& channel() const {
    return static_cast<Channel&>(*world_->collective_state());
  }

 private:
  CommunicatorPtr world_;
};

[[gnu::noinline]] RequestPtr barrier_by_messages(Member member, Form form) {
  auto s = messages::open(member, {.form = form});
  return run(s, run_plan(*s, s->choose_plan(), no_pieces));
}

[[gnu::always_inline]] inline Barrier& next_barrier(Member member, const Signature& signature) {
  return Channel::of(simulation(), member)
      .next_instance<Barrier>(member.rank, signature, simulation().machine().barrier_time);
}

RequestPtr arrive_with_request(Barrier& instance, int rank, Form form) {
  RequestPtr request = make_request<CollectiveRequest>(simulation().rank());
  instance.add_request(*request);
  instance.arrive(rank);
  return conclude(std::move(request), form);
}

[[gnu::always_inline]] inline const Channel::Release* arrive_to_block(Barrier& instance, int rank) {
  if (simulation().has_active_threads()) [[unlikely]] {
    arrive_with_request(instance, rank, Form::blocking);
    return nullptr;
  }
  const Channel::Release* release = &instance.channel().release();
  instance.arrive(rank);
  return release;
}

// Gives where the release will be, or null if the barrier is over. Its frame is gone by the
// time that the rank is parked.
[[gnu::noinline]] const Channel::Release* enter_barrier(Member member) {
  constexpr Signature signature;
  member = member.in_whole();
  if (!uses_leader(member, signature)) [[unlikely]] {
    barrier_by_messages(member, Form::blocking);
    return nullptr;
  }
  return arrive_to_block(next_barrier(member, signature), member.rank);
}

[[gnu::noinline]] const Channel::Release* enter_finalization() {
  if (simulation().config().ranks == 1) {
    return nullptr;
  }
  const Duration least = simulation().machine().least_latency();
  Channel& channel = simulation().service<Finalization>().channel();
  return arrive_to_block(channel.instance_at<Barrier>(0, {}, least), 0);
}

void await_release(const Channel::Release* release) {
  if (release != nullptr) {
    simulation().block();
    release->leave(simulation());
  }
}

}  // namespace

void barrier(Member member) { await_release(enter_barrier(member)); }

void finalize() { await_release(enter_finalization()); }

RequestPtr ibarrier(Member member) {
  constexpr Signature signature{.form = Form::nonblocking};
  member = member.in_whole();
  if (!uses_leader(member, signature)) {
    return barrier_by_messages(member, Form::nonblocking);
  }
  return arrive_with_request(next_barrier(member, signature), member.rank, Form::nonblocking);
}

}  // namespace mupi::collectives
