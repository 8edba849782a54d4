#include "libmupi/process/line_queue.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <tuple>
#include <utility>

#include "engine/invariant.hpp"

namespace mupi {
namespace {

struct LineHeader {
  Time time;
  Rank rank;
  std::uint32_t length_and_stream;
};

constexpr int stream_bits = 2;
constexpr std::size_t entry_overhead = 80;
constexpr std::size_t run_buffer_bytes = std::size_t{16} << 10;

int open_spill_file() {
  const char* folder = std::getenv("TMPDIR");
  std::string path = std::string(folder != nullptr ? folder : "/tmp") + "/mupi-output-XXXXXX";
  const int file = mkostemp(path.data(), O_CLOEXEC);
  if (file >= 0) {
    unlink(path.c_str());
  }
  return file;
}

}  // namespace

void encode_line(const Line& line, std::string& bytes) {
  const LineHeader header{
      .time = line.time,
      .rank = line.rank,
      .length_and_stream = static_cast<std::uint32_t>(line.text.size() << stream_bits) |
                           static_cast<std::uint32_t>(line.stream)};
  bytes.append(reinterpret_cast<const char*>(&header), sizeof(header)).append(line.text);
}

Line decode_line(engine::Bytes& bytes) {
  const auto header = engine::take<LineHeader>(bytes);
  const std::size_t length = header.length_and_stream >> stream_bits;
  Line line{.time = header.time,
            .rank = header.rank,
            .stream = static_cast<Stream>(header.length_and_stream % (1U << stream_bits)),
            .text = {reinterpret_cast<const char*>(bytes.data()), length}};
  bytes = bytes.subspan(length);
  return line;
}

LineQueue::LineQueue(std::size_t memory_limit) : memory_limit_(memory_limit) {}

LineQueue::~LineQueue() {
  if (file_ >= 0) {
    close(file_);
  }
}

bool LineQueue::later(const Entry& a, const Entry& b) {
  return std::tie(a.line.time, a.line.rank, a.sequence) >
         std::tie(b.line.time, b.line.rank, b.sequence);
}

void LineQueue::insert(Entry entry) {
  heap_.push_back(std::move(entry));
  std::ranges::push_heap(heap_, later);
}

void LineQueue::push(Line line) {
  bytes_ += line.text.size() + entry_overhead;
  insert({.line = std::move(line), .sequence = sequence_++, .rest = nullptr});
  if (bytes_ > memory_limit_) {
    spill();
  }
}

Line LineQueue::pop() {
  std::ranges::pop_heap(heap_, later);
  Entry entry = std::move(heap_.back());
  heap_.pop_back();
  if (entry.rest) {
    advance(std::move(entry.rest), entry.sequence);
  } else {
    bytes_ -= entry.line.text.size() + entry_overhead;
  }
  return std::move(entry.line);
}

// A sorted run holds every line since the previous run, so they can share one sequence number.
void LineQueue::spill() {
  const auto loose =
      std::ranges::partition(heap_, [](const Entry& entry) { return entry.rest != nullptr; });
  std::ranges::sort(loose, [](const Entry& a, const Entry& b) { return later(b, a); });
  std::string bytes;
  bytes.reserve(bytes_);
  for (const Entry& entry : loose) {
    encode_line(entry.line, bytes);
  }
  if (!append_to_file(bytes)) {
    memory_limit_ *= 2;  // Without room on the disk, memory is better than losing lines.
    std::ranges::make_heap(heap_, later);
    return;
  }
  heap_.erase(loose.begin(), loose.end());
  std::ranges::make_heap(heap_, later);
  bytes_ = 0;
  ++runs_;
  advance(
      std::make_unique<Run>(Run{.next = file_end_ - bytes.size(), .end = file_end_, .buffer = {}}),
      sequence_++);
}

bool LineQueue::append_to_file(const std::string& bytes) {
  if (file_ < 0) {
    file_ = open_spill_file();
  }
  if (pwrite(file_, bytes.data(), bytes.size(), static_cast<off_t>(file_end_)) !=
      std::ssize(bytes)) {
    return false;
  }
  file_end_ += bytes.size();
  return true;
}

void LineQueue::advance(std::unique_ptr<Run> run, std::uint64_t sequence) {
  if (run->used == run->buffer.size() && run->next == run->end) {
    if (--runs_ == 0 && ftruncate(file_, 0) == 0) {
      file_end_ = 0;
    }
    return;
  }
  engine::Bytes bytes = peek(*run, sizeof(LineHeader));
  const std::size_t size =
      sizeof(LineHeader) + (engine::take<LineHeader>(bytes).length_and_stream >> stream_bits);
  bytes = peek(*run, size);
  run->used += size;
  insert({.line = decode_line(bytes), .sequence = sequence, .rest = std::move(run)});
}

engine::Bytes LineQueue::peek(Run& run, std::size_t bytes) const {
  if (run.buffer.size() - run.used < bytes) {
    run.buffer.erase(0, std::exchange(run.used, 0));
    const std::size_t kept = run.buffer.size();
    const std::size_t wanted = std::min(std::max(bytes, run_buffer_bytes), run.end - run.next);
    run.buffer.resize(kept + wanted);
    const ssize_t got = pread(file_, &run.buffer[kept], wanted, static_cast<off_t>(run.next));
    invariant(std::cmp_equal(got, wanted), "cannot read waiting output back from its file");
    run.next += wanted;
  }
  return std::as_bytes(std::span(run.buffer)).subspan(run.used, bytes);
}

}  // namespace mupi
