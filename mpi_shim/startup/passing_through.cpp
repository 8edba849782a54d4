#include "mpi_shim/startup/passing_through.hpp"

#include <link.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <memory>

#include "libmupi/config_environment.hpp"
#include "libmupi/process/fault.hpp"
#include "libmupi/process/workers.hpp"
#include "mpi_shim/startup/program.hpp"

namespace mupi::shim {
namespace {

constexpr const char* replacing_variable = "MUPI_REPLACES_RANK";
constexpr std::string_view shim_name = "libmupi.so";

struct Launch {
  std::vector<std::string> arguments;
  std::vector<std::string> environment;
  std::string directory;
};

Launch* launch = nullptr;

std::vector<std::string> copy_words(char* const* words) {
  std::vector<std::string> copy;
  while (words != nullptr && *words != nullptr) {
    copy.emplace_back(*words++);
  }
  return copy;
}

std::vector<char*> point_at_words(std::vector<std::string>& words) {
  std::vector<char*> pointers(words.size() + 1);
  std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });
  return pointers;
}

std::vector<std::string_view> entries_of(const char* list, const char* separators) {
  std::vector<std::string_view> entries;
  for (std::string_view rest = list != nullptr ? list : ""; !rest.empty();) {
    entries.push_back(rest.substr(0, rest.find_first_of(separators)));
    rest.remove_prefix(std::min(entries.back().size() + 1, rest.size()));
  }
  return entries;
}

const char* launched_with(std::string_view name) {
  return find_variable(point_at_words(launch->environment).data(), name);
}

// As LD_PRELOAD names it. Empty if it does not.
std::string_view preloaded_shim() {
  const auto entries = entries_of(launched_with("LD_PRELOAD"), ": ");
  const auto found =
      std::ranges::find_if(entries, [](auto each) { return each.ends_with(shim_name); });
  return found != entries.end() ? *found : "";
}

}  // namespace

const char* find_variable(char* const* environment, std::string_view name) {
  for (; environment != nullptr && *environment != nullptr; ++environment) {
    const std::string_view entry = *environment;
    if (entry.starts_with(name) && entry.substr(name.size()).starts_with('=')) {
      return *environment + name.size() + 1;
    }
  }
  return nullptr;
}

void keep_launch(char** argv, char** environment) {
  const std::unique_ptr<char, decltype(&std::free)> directory(getcwd(nullptr, 0), std::free);
  launch = std::make_unique<Launch>(copy_words(argv), copy_words(environment),
                                    directory ? directory.get() : ".")
               .release();
}

void stop_if_only_watched(char** environment) {
  if (find_variable(environment, replacing_variable) != nullptr) {
    leave_abruptly(exit_code_of_refused_replacement);
  }
  const char* name = find_variable(environment, watcher_variable);
  if (name == nullptr) {
    return;
  }
  sockaddr_un address{.sun_family = AF_UNIX, .sun_path = {}};
  const std::size_t length =
      std::string_view(name).copy(&address.sun_path[1], sizeof(address.sun_path) - 1);
  const int watcher = socket(AF_UNIX, SOCK_STREAM, 0);
  if (connect(watcher, reinterpret_cast<sockaddr*>(&address),
              offsetof(sockaddr_un, sun_path) + 1 + length) != 0) {
    abandon_run("a wrapper that runs for each rank can start only one MPI program");
  }
  unsigned char code = 1;
  leave_abruptly(recv(watcher, &code, 1, MSG_WAITALL) == 1 ? code : 1);
}

void restart_if_mpi_has_appeared(void* handle) {
  if (launch == nullptr || program != nullptr) {
    return;
  }
  LoadedObjects objects;
  objects.discover();
  if (!objects.leads_to_mpi(static_cast<link_map*>(handle)->l_ld)) {
    return;
  }
  launch->environment.emplace_back(restart_variable).append("=1");
  if (chdir(launch->directory.c_str()) == 0) {
    execve("/proc/self/exe", point_at_words(launch->arguments).data(),
           point_at_words(launch->environment).data());
  }
  abandon_run(std::string("cannot start the program again as ranks, now that it has loaded MPI: ") +
              std::strerror(errno));
}

void forget_launch_variables() {
  for (const char* name : {config_variable, launched_process_variable, restart_variable}) {
    unsetenv(name);
  }
  std::string kept;
  for (const std::string_view entry : entries_of(std::getenv("LD_PRELOAD"), ": ")) {
    if (!entry.ends_with(shim_name)) {
      kept.append(kept.empty() ? "" : ":").append(entry);
    }
  }
  if (kept.empty()) {
    unsetenv("LD_PRELOAD");
  } else {
    setenv("LD_PRELOAD", kept.c_str(), 1);
  }
}

PassedEnvironment::PassedEnvironment(char* const* given, Caller caller) : given_(given) {
  if (launch == nullptr || (program != nullptr && caller == Caller::other) ||
      preloaded_shim().empty()) {
    return;
  }
  entries_ = copy_words(given);
  if (caller == Caller::rank_before_init) {
    set(replacing_variable, "1");
  }
  for (const char* name :
       {config_variable, launched_process_variable, watcher_variable, replacing_variable}) {
    if (const char* value = launched_with(name);
        value != nullptr && find_variable(given, name) == nullptr) {
      set(name, value);
    }
  }
  const char* preloaded = find_variable(given, "LD_PRELOAD");
  if (preloaded == nullptr ||
      std::string_view(preloaded).find(shim_name) == std::string_view::npos) {
    set("LD_PRELOAD",
        std::string(preloaded_shim()) + (preloaded != nullptr ? std::string(":") + preloaded : ""));
  }
  if (preloaded_shim() == shim_name) {
    restore_folders("LD_LIBRARY_PATH");
  }
  pointers_ = point_at_words(entries_);
}

void PassedEnvironment::set(std::string_view name, std::string_view value) {
  const std::string start = std::string(name) + '=';
  std::erase_if(entries_, [&](const std::string& entry) { return entry.starts_with(start); });
  entries_.emplace_back(start).append(value);
}

// Adds the folders that the list had at the launch, and has lost.
void PassedEnvironment::restore_folders(const char* name) {
  const char* now = find_variable(given_, name);
  const auto kept = entries_of(now, ":");
  std::string list = now != nullptr ? now : "";
  for (const std::string_view folder : entries_of(launched_with(name), ":")) {
    if (std::ranges::count(kept, folder) == 0) {
      list.append(list.empty() ? "" : ":").append(folder);
    }
  }
  set(name, list);
}

}  // namespace mupi::shim
