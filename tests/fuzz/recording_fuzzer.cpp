// Gives any bytes to the reader of recordings, as a whole file and as the tables behind a right
// checksum. What it accepts must be stored again unchanged, be described, and be grown or refused.
#include <cstdio>
#include <cstdlib>
#include <string_view>
#include <vector>

#include "cli/grow/growth.hpp"
#include "cli/replay/description.hpp"
#include "cli/support/failure.hpp"
#include "libmupi/recording/file.hpp"

namespace mupi::recording {
namespace {

constexpr std::size_t few_numbers = 1 << 13;
constexpr Rank grown_ranks = 144;
// The seeds hold the tables of two recordings, with this between them.
constexpr std::string_view border = "<border>";

void store_again(const Recording& recording) {
  const std::string bytes = encode(recording);
  if (encode(decode(bytes)) != bytes) {
    std::fputs("false that a recording is read as it was written\n", stderr);
    std::abort();
  }
}

void read_as_tables(std::string_view bytes) {
  const std::size_t middle = bytes.find(border);
  std::vector<Recording> recordings{decode_tables(bytes.substr(0, middle), few_numbers)};
  store_again(recordings.front());
  cli::describe_recording("file", recordings.front());
  if (middle != std::string_view::npos) {
    recordings.push_back(decode_tables(bytes.substr(middle + border.size()), few_numbers));
    if (recordings.front().ranks() < recordings.back().ranks()) {
      store_again(cli::grow(recordings, grown_ranks, std::nullopt).job);
    }
  }
}

void unless_refused(void (*read)(std::string_view), std::string_view bytes) try {
  read(bytes);
} catch (const BadRecording&) {
  return;
} catch (const cli::Failure&) {
  return;
}

}  // namespace
}  // namespace mupi::recording

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  namespace recording = mupi::recording;
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  recording::unless_refused([](std::string_view file) { recording::decode(file); }, bytes);
  recording::unless_refused(recording::read_as_tables, bytes);
  return 0;
}
