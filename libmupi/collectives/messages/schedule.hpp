// One member's run of a message algorithm: its request, its buffers, and a clock of its own. The
// algorithm starts in the member's fiber and goes on outside it as its messages end, so the same
// code serves a blocking call and progresses while the rank computes.
#pragma once

#include <algorithm>
#include <coroutine>
#include <cstddef>
#include <memory>
#include <optional>

#include "absl/container/inlined_vector.h"
#include "absl/functional/function_ref.h"
#include "libmupi/collectives/collective_request.hpp"
#include "libmupi/collectives/selection.hpp"
#include "libmupi/p2p/point_to_point.hpp"

namespace mupi::collectives {
class Channel;
}

namespace mupi::collectives::messages {

class Schedule final : public CollectiveRequest, private Request::Observer {
 public:
  // Joins the running member to its next collective.
  Schedule(Simulation& simulation, Member member, const Signature& signature);

  [[nodiscard]] const Signature& signature() const { return signature_; }
  // What the machine gives this call on an intracommunicator. `pieces` are as in Problem.
  const Plan& choose_plan(int pieces = 0) {
    plan_ = selector_.plan(signature_, communicator_->group(), pieces);
    haste_ = std::min(plan_->factor, 1.0);
    return *plan_;
  }
  void start(Task task);

  // Before start(), at most once each. Buffers that hold their addresses are used where they lie.

  // An algorithm that changes its input must ask for a copy.
  const Pieces& input(const Blocks& blocks, bool must_copy = false);
  Bytes input(const Buffer& buffer) { return input(Blocks(buffer)).all(); }
  // An algorithm that may leave some blocks unwritten must ask for their contents.
  const Pieces& output(const Blocks& blocks, bool with_contents = false);
  Space output(const Buffer& buffer) { return output(Blocks(buffer)).all(); }
  // The output as items, which start as a copy of `send`.
  const Pieces& accumulator(const Buffer& send, const Buffer& receive);
  void combine_with(const Operation& operation, const Datatype& type) {
    combiner_ = Combiner(operation, type);
  }
  // Where nothing else holds a sender back: waits until its data of the previous call has left.
  void start_sending(int peer, std::size_t bytes);
  // The same for the longest of the blocks that go to others, by `peer_of(index)`.
  void start_sending_longest(const Blocks& blocks, absl::FunctionRef<int(int)> peer_of);

  // For the algorithm. Peers are ranks of the member's own group, or values of remote().

  // From now on ranks are numbered as in the team, or with none as in the group.
  void join(std::optional<Team> team) { team_ = team.value_or(Team()); }
  [[nodiscard]] int rank() const { return team_.size == 0 ? rank_ : team_.number_of(rank_); }
  [[nodiscard]] int size() const { return team_.size == 0 ? communicator_->size() : team_.size; }
  // On an intracommunicator the remote group is the member's own.
  [[nodiscard]] int remote_size() const { return communicator_->peers().size(); }
  [[nodiscard]] int remote(int rank) const { return rank + remote_shift_; }

  // These post a message. The bytes must stay until it has been waited for.
  void send(int peer, Bytes bytes);
  void receive(int peer, Space space);
  // The member's data to itself, which costs nothing.
  void keep(Bytes bytes, Space space) const;
  // These take the time that the machine gives them.
  void combine(Bytes left, Bytes right, Space out);
  void charge_copy(std::size_t bytes) { spend(hastened(network_.copy_time(bytes))); }
  // Of the reduction's datatype, or one.
  [[nodiscard]] std::size_t item_bytes() const { return combiner_.item_bytes(); }

  // For an algorithm that posts many messages at once, since its rank handles one at a time.
  [[nodiscard]] Time clock() const { return clock_; }
  [[nodiscard]] Duration spacing(int peer, std::size_t bytes) const;
  [[nodiscard]] Duration receive_overhead(int peer) const;
  void go_on_at(Time time) { spend(std::max(time, clock_) - clock_); }

  class Wait {
   public:
    explicit Wait(Schedule& schedule) : schedule_(schedule) {}
    [[nodiscard]] bool await_ready() const { return schedule_.collect(); }
    void await_suspend(std::coroutine_handle<> step) const { schedule_.next_step_ = step; }
    void await_resume() const {}

   private:
    Schedule& schedule_;
  };
  // To be awaited: moves the clock to the end of all that is posted.
  [[nodiscard]] Wait wait() { return Wait(*this); }
  [[nodiscard]] Wait send_now(int peer, Bytes bytes) {
    send(peer, bytes);
    return wait();
  }
  [[nodiscard]] Wait receive_now(int peer, Space space) {
    receive(peer, space);
    return wait();
  }
  // As in MPI_Sendrecv, the rank pays the overhead of the send and then that of the receive.
  [[nodiscard]] Wait exchange(int peer, Bytes bytes, Space space) {
    send(peer, bytes);
    return receive_now(peer, space);
  }

  Status finish() override;

 private:
  class ProgressEngine;
  struct Posted {
    RequestPtr request;
    std::size_t expected;
    int source;  // In the channel's communicator, or proc_null for a send.
  };

  struct Savings {
    Duration sending;
    Duration receiving;
  };

  [[nodiscard]] Rank world_rank(int channel_rank) const {
    return channel_communicator_->group().world_rank(channel_rank);
  }
  [[nodiscard]] int channel_rank(int peer) const {
    return own_first_ + (team_.size == 0 ? peer : team_.rank_at(peer));
  }
  void spend(Duration time) {
    clock_ += time;
    idle_cost_ += time;
  }
  [[nodiscard]] Context context() const { return channel_communicator_->context() | 1U; }
  [[nodiscard]] std::optional<Space> stable_place(const Blocks& blocks) const;
  [[nodiscard]] Channel& channel() const;
  [[nodiscard]] Duration correction() const;
  [[nodiscard]] Savings savings(Rank from, Rank to, std::size_t bytes) const;
  [[nodiscard]] Duration hastened(Duration time) const;
  bool collect();
  void request_ended(Request& request) override;
  void resume();

  Simulation& simulation_;
  PointToPoint& point_to_point_;
  ProgressEngine& progress_engine_;
  const Selector& selector_;
  const network::NetworkModel& network_;
  CommunicatorPtr communicator_;
  // Both sides of an intercommunicator, in which the member's own starts at `own_first_`.
  Communicator* channel_communicator_;
  int rank_;
  int own_first_ = 0;
  int remote_shift_ = 0;
  int tag_ = 0;
  Signature signature_;
  PlanPtr plan_;
  double haste_ = 1;  // The plan's factor, if that is below 1.
  Team team_;         // Of no ranks while the member has joined none.
  Time clock_;
  Duration idle_cost_;  // For observers: of the steps so far, had every partner been ready.
  Duration step_cost_;
  std::optional<Duration> step_saving_;  // The least of those of the step's receives.
  Task task_;
  std::coroutine_handle<> next_step_;
  absl::InlinedVector<Posted, 2> posted_;
  std::size_t unended_ = 0;
  Combiner combiner_;
  Scratch staged_input_;
  Scratch staged_output_;
  Pieces input_;
  Pieces output_;
  Blocks destination_;  // Of the staged output.
};

using SchedulePtr = std::unique_ptr<Schedule, ReleaseRequest>;

inline SchedulePtr open(Member member, const Signature& signature) {
  return make_request<Schedule>(simulation(), member, signature);
}
// Starts the task. A blocking call also waits for it, and gives null.
RequestPtr run(SchedulePtr& schedule, Task task);

}  // namespace mupi::collectives::messages
