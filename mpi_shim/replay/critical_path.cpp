#include "mpi_shim/replay/critical_path.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <numeric>

#include "libmupi/network/network_model.hpp"
#include "libmupi/support/json_text.hpp"
#include "libmupi/support/readable.hpp"
#include "mpi_shim/kinds/file.hpp"

namespace mupi::shim {
namespace {

using recording::none;
using recording::Peer;
using recording::Step;

// A collective of so few bytes is all latency.
constexpr std::size_t few_bytes = 64;
constexpr std::size_t sites_in_summary = 3;
constexpr Duration unbounded = Time::limit().since_start();

const network::NetworkModel& model() { return network::model_of(simulation()); }

std::string parts_json(const PathParts& parts) {
  return fmt::format(R"("computing_seconds":{},"latency_seconds":{},"bandwidth_seconds":{})",
                     parts.computing.in_seconds(), parts.latency.in_seconds(),
                     parts.bandwidth.in_seconds());
}

std::string parts_text(const PathParts& parts, Duration whole) {
  const auto share = [&](Duration part) {
    return readable_percent(part.in_seconds() / whole.in_seconds());
  };
  return fmt::format("{} computing, {} latency and {} bandwidth", share(parts.computing),
                     share(parts.latency), share(parts.bandwidth));
}

}  // namespace

void CriticalPath::compute_until_now(RankPath& own, int site) {
  own.here = own.here.then(site, {.computing = simulation().now() - own.here.time});
}

// Of its largest buffer. One that differs by member is taken to be large.
std::size_t CriticalPath::bytes_of(const Step& step) const {
  std::int64_t most = 0;
  for (std::size_t place = 0; place + 1 < step.values.size(); ++place) {
    const Role role = step.form->value_roles[place];
    if (role == Role::count && step.form->value_roles[place + 1] == Role::type) {
      most = std::max(most, step.values[place] * recording_.types[step.values[place + 1]].bytes);
    } else if (recording::is_count_list(role)) {
      most = recording::most_buffer_bytes;
    }
  }
  return most;
}

// Every receive names its source and tag, so each meets the sends in order.
CriticalPath::Share CriticalPath::meet(const Envelope& envelope, Side side, const PathMark& mark) {
  auto& waiting = unmatched_[envelope];
  const auto own_place = side == Side::sender ? &Meeting::first : &Meeting::second;
  const bool is_new = waiting.empty() || ((*waiting.front()).*own_place).has_value();
  const auto meeting = is_new ? std::make_shared<Meeting>() : waiting.front();
  if (is_new) {
    std::tie(std::ignore, meeting->from, meeting->to, std::ignore) = envelope;
    waiting.push_back(meeting);
  }
  if (side != Side::prober) {
    (*meeting).*own_place = mark;
  }
  if (meeting->first && meeting->second) {
    waiting.pop_front();
  }
  if (waiting.empty()) {
    unmatched_.erase(envelope);
  }
  return {meeting, side};
}

void CriticalPath::enter_messages(const Step& step, Member subject, RankPath& own) {
  const recording::CallForm& form = *step.form;
  const Rank self = simulation().rank();
  const auto peer_of = [&](Role role) {
    const int peer = form.find(role) ? Peer::of(step.value(role), subject.rank) : proc_null;
    return peer >= 0 && peer < subject->peers().size() ? subject->peers().world_rank(peer)
                                                       : proc_null;
  };
  if (const Rank to = peer_of(Role::destination); to != proc_null) {
    own.own_latency = model().idle_cost(self, to, 0).exchange();
    if (form.find(Role::tag)) {
      own.own_latency = model().idle_cost(self, to, 0).sender_time();
      const Share share =
          meet({subject->context(), self, to, step.value(Role::tag)}, Side::sender, own.here);
      share.meeting->bytes = bytes_of(step);
      share.meeting->is_synchronous = form.name == "MPI_Ssend" || form.name == "MPI_Issend";
      own.awaited.push_back(share);
    }
  }
  if (const Rank from = peer_of(Role::source); from != proc_null) {
    own.awaited.push_back(meet({subject->context(), from, self, step.value(Role::receive_tag)},
                               form.name == "MPI_Probe" ? Side::prober : Side::receiver, own.here));
  }
}

void CriticalPath::enter_collective(const Step& step, Word subject, RankPath& own) {
  const Member member = member_of(subject);
  const io::File* file = Files::find(as<MPI_File>(subject));
  if (member.communicator == nullptr && file == nullptr) {
    return;
  }
  const Group& group = file != nullptr ? *file->group() : member.in_whole()->group();
  const std::uint64_t context = file != nullptr ? group.fingerprint() : member->context();
  const std::pair key(context, own.collectives[context]++);
  std::shared_ptr<Meeting>& kept = collectives_[key];
  if (kept == nullptr) {
    kept = std::make_shared<Meeting>();
    kept->missing = kept->members = group.size();
    kept->from = group.world_rank(0);
    kept->to = group.world_rank(group.size() - 1);
  }
  Meeting& meeting = *kept;
  own.awaited.push_back({kept, Side::member});
  meeting.bytes = std::max(meeting.bytes, bytes_of(step));
  if (step.form->find(Role::root) && step.value(Role::root) == member.rank) {
    meeting.first = own.here;
  }
  if (!meeting.second || meeting.second->time < own.here.time) {
    meeting.second = own.here;
  }
  if (--meeting.missing == 0) {
    collectives_.erase(key);
  }
}

void CriticalPath::enter(const Step& step, std::span<const Word> slots) {
  RankPath& own = ranks_[simulation().rank()];
  const recording::CallForm& form = *step.form;
  compute_until_now(own, step.site);
  own.own_latency = form.moves_file_data ? simulation().machine().file_system.latency : unbounded;
  const int subject = form.find(Role::handle)  ? step.value(Role::handle)
                      : form.find(Role::freed) ? step.value(Role::freed)
                                               : recording::world_slot;
  if (form.is_collective) {
    enter_collective(step, slots[subject], own);
  } else if (const Member member = member_of(slots[subject]); member.communicator != nullptr) {
    enter_messages(step, member, own);
  }
  if (auto node = own.by_slot.extract(form.find(Role::freed) ? step.value(Role::freed) : none)) {
    own.awaited.push_back(std::move(node.mapped()));
  }
  // The last handle that a nonblocking call makes is its request.
  if (!own.awaited.empty() && (form.name == "MPI_Mprobe" || form.name == "MPI_Comm_idup" ||
                               (form.name.starts_with("MPI_I") && form.roles.size() > 2 &&
                                form.roles.back() == Role::made))) {
    own.by_slot.insert_or_assign(step.values.back(), own.awaited.back());
    if (form.name != "MPI_Mprobe") {
      own.awaited.clear();
    }
  }
}

std::optional<CriticalPath::Cause> CriticalPath::cause_of(const Share& share) {
  const Meeting& meeting = *share.meeting;
  const Time now = simulation().now();
  const auto past = [now](const std::optional<PathMark>& mark) {
    return mark && mark->time <= now ? &*mark : nullptr;
  };
  const PathMark* first = past(meeting.first);
  const PathMark* second = past(meeting.second);
  const network::IdleCost empty = model().idle_cost(meeting.from, meeting.to, 0);
  const Duration flight =
      empty.one_way() - empty.latency() + model().latency(meeting.from, meeting.to);
  if (share.side == Side::member) {
    const auto rounds = std::bit_width(static_cast<unsigned>(meeting.members - 1));
    const PathMark* mark = second != nullptr ? second : first;
    return mark != nullptr ? std::optional<Cause>(
                                 {mark, meeting.bytes <= few_bytes ? unbounded : flight * rounds})
                           : std::nullopt;
  }
  const network::IdleCost cost = model().idle_cost(meeting.from, meeting.to, meeting.bytes);
  const bool waits_for_receive = meeting.is_synchronous || cost.waits_for_receive();
  if (first == nullptr || (share.side == Side::sender && !waits_for_receive)) {
    return std::nullopt;
  }
  if (second != nullptr && waits_for_receive && second->time > first->time + cost.latency()) {
    return Cause{second, cost.transfer() > cost.latency() ? empty.receive_after_posting() : flight};
  }
  if (second != nullptr && share.side == Side::receiver && !waits_for_receive &&
      now <= second->time + cost.receive_after_posting()) {
    return Cause{second, unbounded};
  }
  return Cause{
      first, share.side == Side::sender && cost.transfer() <= cost.latency() ? flight * 2 : flight};
}

void CriticalPath::leave(const Step& step) {
  RankPath& own = ranks_[simulation().rank()];
  const Time now = simulation().now();
  if (now != own.here.time) {
    // Of a send and a receive, the one that would end last on an idle network.
    Cause cause{&own.here, own.own_latency};
    std::optional<Time> latest;
    for (const Share& share : own.awaited) {
      if (const std::optional<Cause> each = cause_of(share)) {
        const Meeting& meeting = *share.meeting;
        const std::size_t bytes = share.side == Side::member ? 0 : meeting.bytes;
        const Time end =
            each->mark->time + model().idle_cost(meeting.from, meeting.to, bytes).one_way();
        if (!latest || end > *latest) {
          latest = end;
          cause = *each;
        }
      }
    }
    const Duration taken = now - cause.mark->time;
    const Duration latency = std::min(taken, cause.latency);
    own.here = cause.mark->then(step.site, {.latency = latency, .bandwidth = taken - latency});
  }
  own.awaited.clear();
}

void CriticalPath::end_rank(const Step& step) {
  RankPath& own = ranks_[simulation().rank()];
  compute_until_now(own, step.site);
  if (own.here.time > latest_.time) {
    latest_ = own.here;
  }
  own = {};
}

void CriticalPath::add_to_summary(Summary& summary) const {
  std::vector<PathParts> by_site(recording_.sites.size());
  PathParts whole;
  for (const PathLink* link = latest_.last.get(); link != nullptr; link = link->before.get()) {
    by_site[link->site].add(link->parts);
    whole.add(link->parts);
  }
  std::vector<std::size_t> order(by_site.size());
  std::iota(order.begin(), order.end(), 0);
  std::erase_if(order, [&](std::size_t site) { return by_site[site].total() == Duration(); });
  std::ranges::stable_sort(order, std::greater(),
                           [&](std::size_t site) { return by_site[site].total(); });
  if (!order.empty()) {
    summary.notes.push_back("the critical path is " + parts_text(whole, whole.total()));
  }
  std::string sites;
  for (std::size_t place = 0; place < order.size(); ++place) {
    const NamedSite& site = recording_.sites[order[place]];
    const PathParts& parts = by_site[order[place]];
    sites += fmt::format(R"({}{{"call":{},"site":{},"function":{},{}}})", place == 0 ? "" : ",",
                         json_string(site.call), json_string(site.place.text()),
                         json_string(site.place.function), parts_json(parts));
    if (place < sites_in_summary) {
      summary.notes.push_back(
          fmt::format("  {} before and in {}", parts_text(parts, whole.total()), site.text()));
    }
  }
  summary.sections.push_back(
      {.key = "critical_path",
       .json = fmt::format(R"({{{},"sites":[{}]}})", parts_json(whole), sites)});
}

}  // namespace mupi::shim
