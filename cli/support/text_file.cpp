#include "cli/support/text_file.hpp"

#include <absl/strings/str_replace.h>
#include <iconv.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <memory>
#include <optional>

#include "cli/support/failure.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi::cli {
namespace {

using namespace std::string_view_literals;

std::optional<std::string> to_utf8(std::string bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    return std::nullopt;
  }
  std::string text(3 * bytes.size(), '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  text.resize(text.size() - out_left);
  return in_left == 0 ? std::optional(text) : std::nullopt;
}

// Without a mark, an ASCII first character still shows the width and the byte order.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.size() < 2) {
    return nullptr;
  }
  if (bytes.starts_with("\0\0"sv)) {
    return "UTF-32BE";
  }
  if (bytes.starts_with("\xff\xfe"sv) || bytes[1] == '\0') {
    return bytes.substr(2).starts_with("\0\0"sv) ? "UTF-32LE" : "UTF-16LE";
  }
  return bytes.starts_with("\xfe\xff"sv) || bytes[0] == '\0' ? "UTF-16BE" : nullptr;
}

// The file does not say which code page it is in. The common ones agree on the two characters that
// can matter to a quantity, and we do not guess the others.
std::string from_code_page(const std::string& bytes) {
  std::string text;
  for (const char byte : bytes) {
    if ((byte & 0x80) == 0) {
      text += byte;
    } else if (byte == '\xb5') {
      text += "\u00b5";
    } else {
      text += byte == '\xa0' ? " " : unknown_character;
    }
  }
  return text;
}

std::string read_at_most(const std::string& path, std::size_t count) {
  const std::unique_ptr<FILE, int (*)(FILE*)> file(std::fopen(path.c_str(), "re"), std::fclose);
  constexpr std::size_t block = std::size_t{64} << 10;
  std::string bytes;
  for (bool more = file != nullptr; more && bytes.size() < count;) {
    const std::size_t start = bytes.size();
    const std::size_t wanted = std::min(block, count - start);
    bytes.resize(start + wanted);
    const std::size_t read = std::fread(&bytes[start], 1, wanted, file.get());
    bytes.resize(start + read);
    more = read == wanted;
  }
  if (!file || std::ferror(file.get()) != 0) {
    refuse("cannot read {}: {}", path, std::strerror(errno));
  }
  return bytes;
}

}  // namespace

std::string decode_text(const std::string& bytes) {
  const char* wide = wide_encoding(bytes);
  std::optional<std::string> text = to_utf8(bytes, wide != nullptr ? wide : "UTF-8");
  if (!text && wide == nullptr) {
    text = from_code_page(bytes);
  }
  if (!text || text->find('\0') != std::string::npos) {
    refuse("it is not a text file; save it as plain text or CSV");
  }
  if (text->ends_with('\x1a')) {  // The end-of-file mark of DOS.
    text->pop_back();
  }
  return absl::StrReplaceAll(
      *text, {{"\r\r\n", "\n"}, {"\r\n", "\n"}, {"\r", "\n"}, {"\ufeff", ""}, {"\u200b", ""}});
}

std::string read_text_file(const std::string& path, std::size_t most_bytes) {
  const std::string bytes = read_at_most(path, most_bytes + 1);
  if (bytes.size() > most_bytes) {
    refuse("{}:{}: the file passes the limit of {} here", path, std::ranges::count(bytes, '\n') + 1,
           readable_bytes(most_bytes));
  }
  return at_place(path, [&] { return decode_text(bytes); });
}

}  // namespace mupi::cli
