#include "mpi_shim/libc/environment.hpp"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <set>
#include <string>
#include <vector>

#include "libmupi/process/job_variables.hpp"
#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/own_work.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/startup/private_data.hpp"

namespace mupi::shim {
namespace {

// glibc's setenv() reuses one array, whichever rank's `environ` it finds.
class Environment {
 public:
  // Puts the entry in place of those of that name; with null, only takes them out.
  void replace(std::string_view name, char* entry) {
    if (environ != entries_.data()) {
      std::vector<char*> copy;
      for (char** each = environ; each != nullptr && *each != nullptr; ++each) {
        copy.push_back(*each);
      }
      copy.push_back(nullptr);
      entries_ = std::move(copy);
    }
    const auto is_named = [name](const char* each) {
      return each != nullptr && std::string_view(each).starts_with(name) &&
             each[name.size()] == '=';
    };
    const auto place = std::ranges::find_if(entries_, is_named);
    if (entry == nullptr) {
      std::erase_if(entries_, is_named);
    } else if (place != entries_.end()) {
      *place = entry;
    } else {
      entries_.insert(entries_.end() - 1, entry);
    }
    environ = entries_.data();
  }

  // What getenv() has returned must stay valid, so no text is ever freed.
  char* keep(std::string entry) {
    return const_cast<char*>(texts_.insert(std::move(entry)).first->c_str());
  }

  std::string job_variables;  // With a zero after each.

 private:
  std::vector<char*> entries_{nullptr};
  std::set<std::string> texts_;
};

struct JobVariablesService final : Service {
  explicit JobVariablesService(Simulation& simulation) : variables(simulation.machine()) {}
  JobVariables variables;
};

// Most programs never ask for them.
void prepare_variable(std::string_view name) {
  if ((name.starts_with("OMPI_") || name.starts_with("PMI") || name.starts_with("SLURM_")) &&
      JobVariables::includes(name)) {
    add_job_variables();
  }
}

Environment* own_environment() {
  auto* own = own_part<Environment>();
  if (own != nullptr) {
    make_private(environ);
  }
  return own;
}

// libc reports the others.
bool is_variable_name(const char* name) {
  return name != nullptr && *name != '\0' && std::string_view(name).find('=') == std::string::npos;
}

}  // namespace

void add_job_variables() {
  Environment* own = own_environment();
  if (own == nullptr || !own->job_variables.empty()) {
    return;
  }
  const OwnWork uncharged;
  const JobVariables& variables = simulation().service<JobVariablesService>().variables;
  const auto put = [own](const char* entry) {
    own->replace(std::string_view(entry, std::strchr(entry, '=')), const_cast<char*>(entry));
  };
  for (const std::string& entry : variables.of_job()) {
    put(entry.c_str());
  }
  for (const std::string& entry : variables.of_rank(simulation().rank())) {
    own->job_variables.append(entry).push_back('\0');
  }
  for (const char* entry = own->job_variables.c_str(); *entry != '\0';
       entry += std::strlen(entry) + 1) {
    put(entry);
  }
}

#pragma GCC visibility push(default)
extern "C" {

char* getenv(const char* name) noexcept {
  prepare_variable(name);
  return next<getenv>("getenv")(name);
}

char* secure_getenv(const char* name) noexcept {
  prepare_variable(name);
  return next<secure_getenv>("secure_getenv")(name);
}

int setenv(const char* name, const char* value, int overwrite) noexcept {
  Environment* own = is_variable_name(name) ? own_environment() : nullptr;
  if (own == nullptr) {
    return next<setenv>("setenv")(name, value, overwrite);
  }
  prepare_variable(name);
  if (overwrite != 0 || getenv(name) == nullptr) {
    own->replace(name, own->keep(std::string(name) + '=' + value));
  }
  return 0;
}

int unsetenv(const char* name) noexcept {
  Environment* own = is_variable_name(name) ? own_environment() : nullptr;
  if (own == nullptr) {
    return next<unsetenv>("unsetenv")(name);
  }
  prepare_variable(name);
  own->replace(name, nullptr);
  return 0;
}

int putenv(char* entry) noexcept {
  Environment* own = own_environment();
  if (own == nullptr) {
    return next<putenv>("putenv")(entry);
  }
  const std::string_view text = entry;
  const std::size_t sign = text.find('=');
  prepare_variable(text.substr(0, sign));
  own->replace(text.substr(0, sign), sign != std::string_view::npos ? entry : nullptr);
  return 0;
}

int clearenv() noexcept {
  if (own_environment() == nullptr) {
    return next<clearenv>("clearenv")();
  }
  add_job_variables();  // Or they would come back.
  environ = nullptr;
  return 0;
}

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim
