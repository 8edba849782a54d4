#include "libmupi/rma/target.hpp"

#include <algorithm>
#include <cstring>
#include <iterator>

#include "libmupi/datatype/walk.hpp"
#include "libmupi/error.hpp"

namespace mupi::rma {
namespace {

bool is_lock(Action action) {
  return action == Action::lock_shared || action == Action::lock_exclusive;
}

// Says whether it wrote.
bool update(const Buffer& memory, const Packet& request) {
  const PacketHead& head = request.head;
  const std::span<const std::byte> operand(request.data.data(), head.bytes);
  if (head.action == Action::compare_and_swap) {
    if (std::memcmp(memory.data(), operand.data() + head.bytes, head.bytes) != 0) {
      return false;
    }
    memory.unpack(operand);
  } else if (head.operation == Operation::Kind::no_op) {
    return false;
  } else if (head.operation == Operation::Kind::replace) {
    memory.unpack(operand);
  } else {
    const Operation operation(head.operation);
    const Datatype& element = Datatype::basic(memory.type->element());
    const std::size_t count = head.bytes / element.size();
    if (memory.is_contiguous()) {
      operation.apply(operand.data(), memory.data(), count, element);
    } else {
      const Scratch packed(head.bytes);
      memory.pack(packed.bytes(), 0);
      operation.apply(operand.data(), packed.data(), count, element);
      memory.unpack(packed.bytes());
    }
  }
  return true;
}

}  // namespace

void Target::attach(const void* base, std::size_t size) {
  const auto start = reinterpret_cast<std::uintptr_t>(base);
  const auto next = regions_.lower_bound(start);
  const bool meets_next = next != regions_.end() && next->first - start < size;
  const bool meets_last =
      next != regions_.begin() && start - std::prev(next)->first < std::prev(next)->second;
  if (size > 0 && (meets_next || meets_last)) {
    throw MpiError(ErrorClass::rma_attach, "the memory overlaps some that is already attached");
  }
  if (!meets_last) {
    regions_.emplace(start, size);
  }
}

void Target::detach(const void* base) {
  if (regions_.erase(reinterpret_cast<std::uintptr_t>(base)) == 0) {
    throw MpiError(ErrorClass::base, "no memory is attached at base");
  }
}

void Target::serve(PacketPtr request) {
  const PacketHead head = request->head;
  if (is_lock(head.action) && (!waiters_.empty() || !can_grant(head.action))) {
    waiters_.emplace_back().push_back(std::move(request));
    return;
  }
  if (head.behind_lock) {
    const auto waiter = std::find_if(waiters_.rbegin(), waiters_.rend(), [&](const Waiter& each) {
      return each.front()->head.from == head.from;
    });
    if (waiter != waiters_.rend()) {
      waiter->push_back(std::move(request));
      return;
    }
  }
  carry_out(*request, head.arrival);
  while (!waiters_.empty() && can_grant(waiters_.front().front()->head.action)) {
    for (const PacketPtr& delayed : waiters_.front()) {
      carry_out(*delayed, head.arrival);
    }
    waiters_.pop_front();
  }
}

bool Target::can_grant(Action lock) const {
  return holders_ == 0 || (lock == Action::lock_shared && !exclusive_);
}

PacketPtr Target::make_reply(const PacketHead& request, Action action, Time now,
                             std::size_t bytes) {
  const Time unhindered = network_.rdma(request.to, request.from, bytes, now, Time());
  return std::make_unique<Packet>(
      PacketHead{.window = request.window,
                 .arrival = std::max(unhindered, request.earliest_reply),
                 .from = request.to,
                 .to = request.from,
                 .action = action,
                 .fetch = request.fetch},
      bytes);
}

void Target::carry_out(Packet& request, Time now) {
  const Action action = request.head.action;
  if (is_lock(action)) {
    ++holders_;
    exclusive_ = action == Action::lock_exclusive;
    dispatcher_.send(make_reply(request.head, Action::granted, now));
  } else if (action == Action::unlock) {
    --holders_;
  } else {
    access(request, now);
  }
}

void Target::access(Packet& request, Time now) {
  const PacketHead& head = request.head;
  const Buffer memory{displaced(base_, head.offset), head.count, request.type.get()};
  if (dynamic_ && !is_attached(memory, head.bytes)) {
    dispatcher_.send(make_reply(head, Action::out_of_range, now));
    return;
  }
  if (const auto reach = memory.reach(); simulation_.is_swapped(reach.data(), reach.size())) {
    simulation_.visit(head.to);
  }
  if (head.fetch != nullptr) {
    PacketPtr reply = make_reply(head, Action::fetched, now, head.bytes);
    memory.pack(reply->data.bytes(), 0);
    dispatcher_.send(std::move(reply));
  }
  if (update(memory, request)) {
    first_write_ = std::min(first_write_, now);
  }
}

bool Target::is_attached(const Buffer& buffer, std::size_t bytes) const {
  if (is_attached(buffer.reach())) {
    return true;
  }
  bool all = true;
  for_each_run(*buffer.type, 0, bytes, [&](std::ptrdiff_t offset, std::size_t length, Basic) {
    all = all && is_attached({displaced(buffer.address, offset), length});
  });
  return all;
}

// The memory may lie in several regions that touch.
bool Target::is_attached(std::span<const std::byte> memory) const {
  auto start = reinterpret_cast<std::uintptr_t>(memory.data());
  for (std::size_t left = memory.size(); left > 0;) {
    const auto next = regions_.upper_bound(start);
    if (next == regions_.begin()) {
      return false;
    }
    const auto region = std::prev(next);
    if (start - region->first >= region->second) {
      return false;
    }
    const std::size_t covered = std::min(left, region->first + region->second - start);
    start += covered;
    left -= covered;
  }
  return true;
}

}  // namespace mupi::rma
