// The operations on a window: their checks, and the requests that they become.
#include <fmt/core.h>

#include <utility>

#include "libmupi/rma/window.hpp"

namespace mupi::rma {
namespace {

// As between a send and a receive, the side that takes the data must have room for it.
void require_room(std::size_t bytes, std::size_t room, const char* where) {
  if (bytes > room) {
    throw MpiError(ErrorClass::truncate,
                   fmt::format("{} bytes do not fit in the {} of {}", bytes, room, where));
  }
}

}  // namespace

PacketPtr Window::make_access(const Place& place, std::size_t data_bytes) const {
  PacketHead head{.offset = place.displacement, .count = place.count};
  if (description_.flavor != static_cast<int>(Flavor::dynamic)) {
    if (place.displacement < 0) {
      throw MpiError(ErrorClass::disp,
                     fmt::format("target_disp is {}, which is negative", place.displacement));
    }
    const auto [size, unit] = layout_->part(place.rank);
    const bool overflows = __builtin_mul_overflow(place.displacement, unit, &head.offset);
    const auto reach = Buffer{displaced(nullptr, head.offset), place.count, place.type}.reach();
    const auto start = reinterpret_cast<std::ptrdiff_t>(reach.data());
    if (overflows || start < 0 || start > size || std::cmp_greater(reach.size(), size - start)) {
      throw MpiError(ErrorClass::rma_range,
                     fmt::format("{} bytes at target_disp {} (in units of {}) leave the {} bytes "
                                 "that rank {} has in the window",
                                 reach.size(), place.displacement, unit, size, place.rank));
    }
  }
  auto request = std::make_unique<Packet>(head, data_bytes);
  request->type = DatatypePtr(place.type);
  return request;
}

RequestPtr Window::access(const Place& place, const Access& access) {
  const std::size_t room = place.count * place.type->size();
  const std::size_t bytes = access.operand ? access.operand->bytes() : room;
  if (place.rank != proc_null) {
    require_room(bytes, room, "the target");
    require_room(bytes, access.result ? access.result->bytes() : bytes, "the origin's buffer");
    enter_epoch_at(place.rank);
  }
  if (place.rank == proc_null || bytes == 0) {
    return access.wants_request ? request_ending_at(simulation_.rank(), simulation_.now())
                                : nullptr;
  }

  PacketPtr request = make_access(place, access.operand ? bytes : 0);
  request->head.operation = access.operation.kind();
  request->head.bytes = bytes;
  if (access.operand) {
    access.operand->pack(request->data.data());
  }
  if (!access.result) {
    const Time departed = origin_.send(world_rank(place.rank), std::move(request));
    return access.wants_request ? request_ending_at(simulation_.rank(), departed) : nullptr;
  }
  auto fetch = std::make_unique<Fetch>(*access.result);
  RequestPtr fetched = access.wants_request ? fetch->make_request(simulation_.rank()) : nullptr;
  origin_.send(world_rank(place.rank), std::move(request), std::move(fetch));
  return fetched;
}

void Window::compare_and_swap(const Place& place, const void* desired, const void* expected,
                              void* result) {
  enter_epoch_at(place.rank);
  const std::size_t bytes = place.type->size();
  PacketPtr request = make_access(place, 2 * bytes);
  request->head.action = Action::compare_and_swap;
  request->head.bytes = bytes;
  Buffer::of_bytes(desired, bytes).pack(request->data.data());
  Buffer::of_bytes(expected, bytes).pack(request->data.data() + bytes);
  origin_.send(world_rank(place.rank), std::move(request),
               std::make_unique<Fetch>(Buffer::of_bytes(result, bytes)));
}

}  // namespace mupi::rma
