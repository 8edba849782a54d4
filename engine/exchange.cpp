#include "engine/exchange.hpp"

#include <algorithm>

namespace mupi::engine {
namespace {

struct FrameHeader {
  std::uint64_t size : 55;
  std::uint64_t kind : 8;
  std::uint64_t epoch : 1;
  Time stamp;
};

// A buffer that has grown beyond this for one large packet is freed afterwards.
constexpr std::size_t kept_capacity = std::size_t{32} << 20;

constexpr std::size_t padded(std::size_t bytes) { return (bytes + 7) & ~std::size_t{7}; }

// The length of the frame that the bytes begin, or of its header while that is incomplete.
std::size_t frame_length(Bytes bytes) {
  if (bytes.size() < sizeof(FrameHeader)) {
    return sizeof(FrameHeader);
  }
  return sizeof(FrameHeader) + padded(take<FrameHeader>(bytes).size);
}

void append(std::vector<std::byte>& buffer, Bytes bytes) {
  buffer.insert(buffer.end(), bytes.begin(), bytes.end());
}

void recycle(std::vector<std::byte>& buffer) {
  buffer.clear();
  if (buffer.capacity() > kept_capacity) {
    buffer.shrink_to_fit();
  }
}

}  // namespace

Exchange::Exchange(Transport& transport, SafeTime& agreement, Handler& receiver)
    : transport_(transport),
      agreement_(agreement),
      receiver_(receiver),
      outboxes_(transport.workers()),
      partial_frames_(transport.workers()) {}

void Exchange::send(WorkerId to, Kind kind, Time stamp, Bytes head, Bytes body) {
  std::vector<std::byte>& bytes = outboxes_[to].bytes;
  if (bytes.empty()) {
    waiting_.push_back(to);
  }
  const FrameHeader header{.size = head.size() + body.size(),
                           .kind = kind,
                           .epoch = agreement_.note_sent(stamp),
                           .stamp = stamp};
  const std::size_t length = sizeof(header) + padded(header.size);
  const std::size_t end = bytes.size() + length;
  if (end > bytes.capacity()) {
    bytes.reserve(std::max(end, 2 * bytes.capacity()));
  }
  append(bytes, bytes_of(header));
  append(bytes, head);
  append(bytes, body);
  bytes.resize(end);
  backlog_ += length;
}

bool Exchange::write_outboxes() {
  const std::size_t before = backlog_;
  std::erase_if(waiting_, [this](WorkerId to) {
    Outbox& outbox = outboxes_[to];
    const std::size_t taken = transport_.write(to, Bytes(outbox.bytes).subspan(outbox.written));
    outbox.written += taken;
    backlog_ -= taken;
    if (outbox.written == outbox.bytes.size()) {
      recycle(outbox.bytes);
      outbox.written = 0;
    } else if (outbox.written > outbox.bytes.size() / 2) {
      // Drops the sent bytes, or an outbox that never empties would grow without bound.
      outbox.bytes.erase(outbox.bytes.begin(),
                         outbox.bytes.begin() + static_cast<std::ptrdiff_t>(outbox.written));
      outbox.written = 0;
    }
    return outbox.bytes.empty();
  });
  return backlog_ != before;
}

void Exchange::read(WorkerId from, Bytes bytes) {
  std::vector<std::byte>& partial = partial_frames_[from];
  while (!bytes.empty()) {
    if (partial.empty() && frame_length(bytes) <= bytes.size()) {
      const std::size_t length = frame_length(bytes);
      deliver(from, bytes.first(length));
      bytes = bytes.subspan(length);
      continue;
    }
    partial.reserve(frame_length(partial));
    const std::size_t piece = std::min(frame_length(partial) - partial.size(), bytes.size());
    append(partial, bytes.first(piece));
    bytes = bytes.subspan(piece);
    if (partial.size() == frame_length(partial)) {
      deliver(from, partial);
      recycle(partial);
    }
  }
}

void Exchange::deliver(WorkerId from, Bytes frame) {
  const auto header = take<FrameHeader>(frame);
  agreement_.note_received(header.epoch);
  receiver_.receive({.from = from,
                     .kind = static_cast<Kind>(header.kind),
                     .stamp = header.stamp,
                     .bytes = frame.first(header.size)});
}

}  // namespace mupi::engine
