#include "libmupi/collectives/messages/schedule.hpp"

#include <algorithm>
#include <limits>

#include "libmupi/collectives/channel.hpp"
#include "libmupi/collectives/completion.hpp"

namespace mupi::collectives::messages {
namespace {

// A collective whose data travels as messages. Its instance is there to expose mismatches.
class MessageInstance final : public Instance {
 public:
  explicit MessageInstance(const Origin& origin) : Instance(origin) { announce(); }

  [[nodiscard]] bool uses_leader() const override { return false; }
};

}  // namespace

// Carries on algorithms outside the fibers, where any rank may be visited.
class Schedule::ProgressEngine final : public Service {
 public:
  explicit ProgressEngine(Simulation& simulation) : engine_(simulation.engine()) {
    engine_.handle(kinds::collective_step, *this);
  }

  void step_soon(Schedule& schedule) {
    engine_.defer({.time = schedule.clock_,
                   .kind = kinds::collective_step,
                   .data = reinterpret_cast<std::uint64_t>(&schedule)});
  }

 private:
  void fire(const engine::Event& event) override {
    auto& schedule = *reinterpret_cast<Schedule*>(event.data);  // NOLINT(performance-no-int-to-ptr)
    if (schedule.collect()) {
      schedule.resume();
    }
  }

  engine::Engine& engine_;
};

Schedule::Schedule(Simulation& simulation, Member member, const Signature& signature)
    : CollectiveRequest(simulation.rank()),
      simulation_(simulation),
      point_to_point_(simulation.service<PointToPoint>()),
      progress_engine_(simulation.service<ProgressEngine>()),
      selector_(simulation.service<Selector>()),
      network_(network::model_of(simulation)),
      communicator_(member->shared_from_this()),
      channel_communicator_(member.communicator),
      rank_(member.rank),
      signature_(signature),
      clock_(simulation.now()) {
  if (member->is_inter()) {
    own_first_ = member->both_sides(0).rank;
    remote_shift_ = member->comes_first() ? size() : -remote_size();
    member = member->both_sides(member.rank);
    channel_communicator_ = member.communicator;
    // The two sides give different roots and sizes, and some ranks give no operation.
    signature_ = {.call = signature.call, .form = signature.form};
  }
  if (member->size() > 1) {
    auto& instance =
        Channel::of(simulation_, member).next_instance<MessageInstance>(member.rank, signature_);
    tag_ = static_cast<int>(instance.sequence() & std::numeric_limits<int>::max());
    instance.count_member();
  }
}

Channel& Schedule::channel() const {
  return Channel::of(simulation_, {channel_communicator_, own_first_ + rank_});
}

// A factor above 1 is added at the end.
Duration Schedule::correction() const {
  if (plan_ == nullptr || plan_->factor <= 1 || plan_->phases.empty()) {
    return {};
  }
  const std::size_t item = signature_.call == Call::allreduce ? item_bytes() : 1;
  return channel().costs().correction(signature_, cost::even_data(signature_, size(), item), rank_);
}

// One below 1 comes out of each message's overheads, as far as they reach. It cannot come out of
// the latency, since no rank may affect another sooner than that.
Schedule::Savings Schedule::savings(Rank from, Rank to, std::size_t bytes) const {
  if (haste_ == 1) [[likely]] {
    return {};
  }
  const Level& level = simulation_.machine().level(from, to);
  const Duration wanted = cost::scaled(level.one_way_time(bytes), 1 - haste_);
  const Duration sending = std::min(wanted, level.send_overhead);
  return {.sending = sending, .receiving = std::min(wanted - sending, level.receive_overhead)};
}

void Schedule::start(Task task) {
  task_ = std::move(task);
  next_step_ = task_.handle();
  resume();
}

// Where the packed form of the blocks lies already, if any rank or handler can reach it there.
std::optional<Space> Schedule::stable_place(const Blocks& blocks) const {
  const std::optional<Buffer> all = blocks.joined();
  if (all && all->is_contiguous() && !simulation_.is_swapped(all->data(), all->bytes())) {
    return all->reach();
  }
  return std::nullopt;
}

const Pieces& Schedule::input(const Blocks& blocks, bool must_copy) {
  if (const auto place = must_copy ? std::nullopt : stable_place(blocks)) {
    return input_ = Pieces(place->data(), blocks);
  }
  staged_input_ = Scratch(blocks.bytes());
  blocks.pack(staged_input_.data());
  return input_ = Pieces(staged_input_.data(), blocks);
}

const Pieces& Schedule::output(const Blocks& blocks, bool with_contents) {
  if (const auto place = stable_place(blocks)) {
    return output_ = Pieces(place->data(), blocks);
  }
  destination_ = blocks;
  staged_output_ = Scratch(blocks.bytes());
  if (with_contents) {
    blocks.pack(staged_output_.data());
  }
  return output_ = Pieces(staged_output_.data(), blocks);
}

const Pieces& Schedule::accumulator(const Buffer& send, const Buffer& receive) {
  const Space sum = output(Blocks::items(receive)).all();
  if (!send.is_contiguous() || send.data() != sum.data()) {
    send.pack(sum.data());
  }
  return output_;
}

Status Schedule::finish() {
  if (RankObserver::any() && idle_cost_ != Duration()) [[unlikely]] {
    tell_collective_cost(
        std::max(std::exchange(idle_cost_, {}), channel().costs().rooted_time(signature_)));
  }
  if (staged_output_.data() != nullptr) {
    destination_.unpack(std::exchange(staged_output_, {}).bytes());
  }
  return {};
}

void Schedule::start_sending(int peer, std::size_t bytes) {
  if (peer != rank_) {
    clock_ = channel().start_sending(own_first_ + rank_, spacing(peer, bytes));
  }
}

void Schedule::start_sending_longest(const Blocks& blocks, absl::FunctionRef<int(int)> peer_of) {
  int peer = rank_;
  std::size_t longest = 0;
  for (int index = 0; index < blocks.size(); ++index) {
    if (blocks[index].bytes() > longest && peer_of(index) != rank_) {
      peer = peer_of(index);
      longest = blocks[index].bytes();
    }
  }
  start_sending(peer, longest);
}

void Schedule::send(int peer, Bytes bytes) {
  const Envelope envelope{.context = context(),
                          .source = own_first_ + rank_,
                          .tag = tag_,
                          .from = owner(),
                          .to = world_rank(channel_rank(peer))};
  const Time start = clock_ - savings(envelope.from, envelope.to, bytes.size()).sending;
  posted_.push_back(
      {point_to_point_.send(envelope, as_buffer(bytes), SendMode::standard, start), 0, proc_null});
  RankObserver::tell_all([&](RankObserver& each) {
    each.collective_message_sent(
        {envelope.context, envelope.from, envelope.to, tag_, bytes.size()});
  });
  const network::IdleCost cost = network_.idle_cost(envelope.from, envelope.to, bytes.size());
  clock_ += hastened(cost.sender_time());
  step_saving_ = cost.waits_for_receive() ? Duration() : step_saving_;
  step_cost_ = std::max(step_cost_, cost.one_way());
}

void Schedule::receive(int peer, Space space) {
  if (RankObserver::any() || haste_ != 1) [[unlikely]] {
    const Rank from = world_rank(channel_rank(peer));
    const Duration saving = savings(from, owner(), space.size()).receiving;
    step_saving_ = std::min(step_saving_.value_or(saving), saving);
    step_cost_ = std::max(step_cost_, network_.idle_cost(from, owner(), space.size()).one_way());
  }
  const Pattern pattern{
      .context = context(), .source = channel_rank(peer), .tag = tag_, .owner = owner()};
  posted_.push_back(
      {point_to_point_.receive(pattern, as_buffer(space), clock_), space.size(), pattern.source});
}

// Algorithms do this before they first wait, so the member's fiber is running.
void Schedule::keep(Bytes bytes, Space space) const {
  check_own_block(signature_, bytes.size(), space.size());
  copy_bytes(bytes, space);
}

void Schedule::combine(Bytes left, Bytes right, Space out) {
  spend(hastened(network_.reduce_time(out.size())));
  if (!out.empty() && combiner_.prepare(simulation_, owner())) {
    combiner_.combine(left, right, out);
  }
}

Duration Schedule::hastened(Duration time) const {
  return haste_ == 1 ? time : cost::scaled(time, haste_);
}

Duration Schedule::spacing(int peer, std::size_t bytes) const {
  return network_.idle_cost(owner(), world_rank(channel_rank(peer)), bytes).hold();
}

Duration Schedule::receive_overhead(int peer) const {
  return simulation_.machine().level(world_rank(channel_rank(peer)), owner()).receive_overhead;
}

// Says whether the algorithm can go on now.
bool Schedule::collect() {
  for (const Posted& posted : posted_) {
    if (posted.request->end_is_known()) {
      clock_ = std::max(clock_, posted.request->end() - step_saving_.value_or(Duration()));
    } else {
      posted.request->observe(*this);
      ++unended_;
    }
  }
  if (unended_ != 0) {
    return false;
  }
  for (const Posted& posted : posted_) {
    const Status status = posted.request->finish();
    const std::size_t sent = std::max(status.bytes, status.sent_bytes);
    if (sent != posted.expected) [[unlikely]] {
      report_mismatch(clock_, signature_,
                      {world_rank(posted.source), owner(), sent, posted.expected});
      return false;
    }
  }
  posted_.clear();
  step_saving_.reset();
  idle_cost_ += std::exchange(step_cost_, {});
  return true;
}

void Schedule::request_ended(Request& request) {
  clock_ = std::max(clock_, request.end() - step_saving_.value_or(Duration()));
  if (--unended_ == 0) {
    progress_engine_.step_soon(*this);
  }
}

void Schedule::resume() {
  next_step_.resume();
  if (task_.handle().done()) {
    task_ = {};
    end_at(clock_ + correction());
  }
}

RequestPtr run(SchedulePtr& schedule, Task task) {
  const Form form = schedule->signature().form;
  schedule->start(std::move(task));
  return conclude(std::move(schedule), form);
}

}  // namespace mupi::collectives::messages
