#include "mpi_shim/startup/own_start.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <cstring>

#include "libmupi/process/fault.hpp"
#include "mpi_shim/libc/own_work.hpp"
#include "mpi_shim/startup/private_data.hpp"
#include "mpi_shim/startup/program.hpp"

namespace mupi::shim {
namespace {

struct OwnArguments {
  std::vector<std::string> words;
  std::vector<char*> pointers;
};

void require(bool has_succeeded, const std::string& path) {
  if (!has_succeeded) {
    end_run(fmt::format("{} cannot reach {}: {}", running_rank_text(), path, std::strerror(errno)));
  }
}

void redirect(const Redirection& redirection) {
  if (redirection.source >= 0) {
    dup2(redirection.source, redirection.descriptor);
    return;
  }
  const int file = open(redirection.path.c_str(), redirection.flags);
  require(file >= 0, redirection.path);
  lseek(file, redirection.offset, SEEK_SET);
  dup2(file, redirection.descriptor);
  close(file);
}

// A program that looks for its environment after the arguments finds an empty one.
void take_arguments(const RankStart& start) {
  OwnArguments& own = *own_part<OwnArguments>();
  own.words = start.arguments;
  std::ranges::transform(own.words, std::back_inserter(own.pointers),
                         [](std::string& word) { return word.data(); });
  own.pointers.insert(own.pointers.end(), 2, nullptr);
  program->argc = static_cast<int>(own.words.size());
  program->argv = own.pointers.data();
}

void start_as_seen(int /*argc*/, char** /*argv*/, char** /*environment*/) {
  const OwnWork uncharged;
  const RankStart& start = *own_start();
  take_arguments(start);
  for (const std::string& change : start.variables) {
    if (const std::size_t equals = change.find('='); equals != std::string::npos) {
      setenv(change.substr(0, equals).c_str(), &change[equals + 1], 1);
    } else {
      unsetenv(change.c_str());
    }
  }
  require(start.directory.empty() || chdir(start.directory.c_str()) == 0, start.directory);
  std::ranges::for_each(start.redirections, redirect);
  errno = 0;
}

}  // namespace

void prepare_own_starts() {
  if (!simulation().config().starts.empty()) {
    make_private(program->argc);
    make_private(program->argv);
    make_private(environ);
    program->constructors.insert(program->constructors.begin(), start_as_seen);
  }
}

const RankStart* own_start() {
  const std::vector<RankStart>& starts = simulation().config().starts;
  const auto after = std::ranges::upper_bound(starts, simulation().rank(), {}, &RankStart::first);
  return after != starts.begin() ? &*std::prev(after) : nullptr;
}

}  // namespace mupi::shim
