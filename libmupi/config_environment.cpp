#include "libmupi/config_environment.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/binary_from_base64.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <cerrno>
#include <cstdlib>
#include <span>
#include <stdexcept>
#include <system_error>
#include <vector>

#include "libmupi/support/cbor.hpp"

namespace mupi {
namespace {

// Abseil's base64 would be one more shared library for every run to load.
namespace iterators = boost::archive::iterators;
using ToBase64 = iterators::base64_from_binary<iterators::transform_width<std::uint8_t*, 6, 8>>;
using FromBase64 = iterators::transform_width<iterators::binary_from_base64<const char*>, 8, 6>;

// Linux allows a variable 128 KiB. Longer bytes are in a file without a name, which the program
// inherits, and the variable holds this mark and the descriptor.
constexpr std::size_t most_bytes_in_variable = 90'000;
constexpr std::string_view descriptor_mark = "descriptor ";

std::string read_descriptor(int descriptor) {
  std::string bytes(static_cast<std::size_t>(std::max<off_t>(lseek(descriptor, 0, SEEK_END), 0)),
                    ' ');
  if (pread(descriptor, bytes.data(), bytes.size(), 0) != std::ssize(bytes)) {
    throw std::runtime_error(
        "the placement is too long for the environment, and its descriptor was closed between "
        "mupirun and the program");
  }
  return bytes;
}

}  // namespace

std::string encode_config(const Config& config) {
  std::vector<std::uint8_t> bytes = cbor::encode(config);
  if (bytes.size() <= most_bytes_in_variable) {
    bytes.resize((bytes.size() + 2) / 3 * 3);  // Base64 takes three at a time.
    return {ToBase64(bytes.data()), ToBase64(bytes.data() + bytes.size())};
  }
  constexpr int beyond_shell_scripts = 100;
  const int file = memfd_create("mupi-config", MFD_CLOEXEC);
  const int inherited = fcntl(file, F_DUPFD, beyond_shell_scripts);
  if (inherited < 0 || write(file, bytes.data(), bytes.size()) != std::ssize(bytes)) {
    throw std::system_error(errno, std::generic_category(), "cannot pass on the configuration");
  }
  close(file);
  return std::string(descriptor_mark) + std::to_string(inherited);
}

Config decode_config(const std::string& text) {
  const bool is_in_file = text.starts_with(descriptor_mark);
  std::string bytes = is_in_file ? read_descriptor(std::atoi(&text[descriptor_mark.size()])) : "";
  try {
    if (!is_in_file) {
      bytes.assign(FromBase64(text.data()), FromBase64(text.data() + (text.size() / 4 * 4)));
    }
    return cbor::decode<Config>(std::as_bytes(std::span(bytes)));
  } catch (const std::exception&) {
    throw std::runtime_error(std::string(config_variable) +
                             " is damaged, or mupirun and libmupi.so are of different versions");
  }
}

std::optional<Config> config_from_environment() {
  const char* text = std::getenv(config_variable);
  return text != nullptr ? std::optional(decode_config(text)) : std::nullopt;
}

}  // namespace mupi
