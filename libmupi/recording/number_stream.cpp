#include "libmupi/recording/number_stream.hpp"

#include <algorithm>
#include <bit>
#include <limits>
#include <utility>

#include "libmupi/support/mix.hpp"

namespace mupi::recording {
namespace {

constexpr std::size_t shortest_repeat = 4;
constexpr std::size_t most_remembered = std::size_t{1} << 18;

}  // namespace

void require(bool holds, const char* complaint) {
  if (!holds) {
    throw BadRecording(std::string("the recording is damaged: ") + complaint);
  }
}

// Seven bits a byte, the lowest first, with the sign in the lowest of all.
void NumberWriter::number(std::int64_t value) {
  auto bits = (static_cast<std::uint64_t>(value) << 1) ^ static_cast<std::uint64_t>(value >> 63);
  for (; bits >= 128; bits >>= 7) {
    bytes_.push_back(static_cast<char>(bits | 128));
  }
  bytes_.push_back(static_cast<char>(bits));
}

void NumberWriter::text(std::string_view text) {
  number(std::ssize(text));
  bytes_.append(text);
}

// Its length; then by turns a count with so many numbers, and a repeat's length and distance.
template <class T>
void NumberWriter::series(const std::vector<T>& values) {
  const std::size_t size = values.size();
  number(std::ssize(values));
  std::size_t written = 0;
  const auto write_until = [&](std::size_t end) {
    number(static_cast<std::int64_t>(end - written));
    for (; written < end; ++written) {
      number(values[written]);
    }
  };
  std::vector<std::size_t> last_seen(std::min(std::bit_ceil(size), most_remembered));
  for (std::size_t at = 0; at + shortest_repeat <= size;) {
    std::uint64_t hash = 0;
    for (const T value : std::span(values).subspan(at, shortest_repeat)) {
      hash = mix(hash, value);
    }
    const std::size_t earlier = std::exchange(last_seen[hash % last_seen.size()], at);
    std::size_t length = 0;
    while (earlier < at && at + length < size && values[earlier + length] == values[at + length]) {
      ++length;
    }
    if (length < shortest_repeat) {
      ++at;
      continue;
    }
    write_until(at);
    number(static_cast<std::int64_t>(length));
    number(static_cast<std::int64_t>(at - earlier));
    written = at += length;
  }
  if (written < size) {
    write_until(size);
  }
}

std::int64_t NumberReader::number(std::int64_t least, std::int64_t most) {
  std::uint64_t bits = 0;
  for (unsigned shift = 0, byte = 128; byte >= 128; shift += 7) {
    require(!rest_.empty() && shift < 64, "a number has no end");
    byte = static_cast<unsigned char>(rest_.front());
    rest_.remove_prefix(1);
    bits |= std::uint64_t{byte % 128} << shift;
  }
  const auto value = static_cast<std::int64_t>((bits >> 1) ^ -(bits & 1));
  require(value >= least && value <= most, "a number is out of its range");
  return value;
}

std::string NumberReader::text() {
  const std::size_t size = length();
  require(size <= rest_.size(), "a text has no end");
  return std::string(std::exchange(rest_, rest_.substr(size)).substr(0, size));
}

template <class T>
std::vector<T> NumberReader::series(T least, T most) {
  const std::int64_t size = number(0, std::numeric_limits<std::int64_t>::max());
  if (std::cmp_greater(size, numbers_left_)) {
    throw BadRecording("the recording holds more calls or ranks than mupi can replay");
  }
  numbers_left_ -= size;
  std::vector<T> values;
  values.reserve(size);
  while (std::ssize(values) < size) {
    for (std::int64_t left = number(0, size - std::ssize(values)); left > 0; --left) {
      values.push_back(static_cast<T>(number(least, most)));
    }
    if (std::ssize(values) < size) {
      std::int64_t left = number(1, size - std::ssize(values));
      for (const std::int64_t distance = number(1, std::ssize(values)); left > 0; --left) {
        values.push_back(values[values.size() - distance]);
      }
    }
  }
  return values;
}

template void NumberWriter::series(const std::vector<int>&);
template void NumberWriter::series(const std::vector<std::int64_t>&);
template std::vector<int> NumberReader::series(int, int);
template std::vector<std::int64_t> NumberReader::series(std::int64_t, std::int64_t);

}  // namespace mupi::recording
