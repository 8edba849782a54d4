#include "libmupi/compute/burst_log.hpp"

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <fstream>
#include <system_error>

namespace mupi {

BurstLog::BurstLog(int ranks, std::size_t most_bytes)
    : memory_(most_bytes, engine::Mapping::Use::dense),
      used_(std::min(ranks + std::size_t{1}, words().size() / line) * line) {}

BurstLog BurstLog::load(const std::string& path) {
  BurstLog log;
  log.memory_ = engine::Mapping(std::filesystem::file_size(path), engine::Mapping::Use::dense);
  log.used_ = log.words().size();
  if (!std::ifstream(path, std::ios::binary)
           .read(reinterpret_cast<char*>(log.memory_.data()),
                 static_cast<std::streamsize>(log.memory_.size()))) {
    throw std::system_error(errno, std::generic_category(), "cannot read " + path);
  }
  return log;
}

void BurstLog::save(const std::string& path) const {
  std::ofstream file(path, std::ios::binary);
  file.write(reinterpret_cast<const char*>(memory_.data()), static_cast<std::streamsize>(bytes()));
  file.close();
  if (!file) {
    throw std::system_error(errno, std::generic_category(), "cannot write " + path);
  }
}

BurstLog::Place BurstLog::append(Place end, LoggedBurst burst) {
  if (end == 0) {
    return 0;
  }
  words()[end] = std::bit_cast<std::uint64_t>(burst);
  if (end % line == line - 2 && used_ + line <= words().size()) {
    words()[end + 1] = used_;
    used_ += line;
  }
  return next(end);
}

}  // namespace mupi
