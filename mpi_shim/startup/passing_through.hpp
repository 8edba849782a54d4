// What the shim does in a process that mupirun has started and that is not to become ranks, such as
// a wrapper's shell: it sees to it that an MPI program further on does.
#pragma once

#include <string>
#include <vector>

namespace mupi::shim {

// For the shim's constructor, in which libc has not set `environ` yet. Null if there is none.
const char* find_variable(char* const* environment, std::string_view name);

// Under mupirun, in any process.
void keep_launch(char** argv, char** environment);
// In a process that would now become ranks. If mupirun only wants to see how it starts, or a rank
// has replaced itself with it, this does not return.
void stop_if_only_watched(char** environment);

// After a dlopen. If that has brought in MPI, as Python does for mpi4py, this is an MPI program
// after all, and is started again as one.
void restart_if_mpi_has_appeared(void* handle);

// Takes out of the environment what would make a rank's child processes simulations too.
void forget_launch_variables();

// With this a program ends that needs MPI, if a rank has replaced itself with it.
inline constexpr int exit_code_of_refused_replacement = 159;

// The environment for another program. A wrapper that clears it, or sets LD_PRELOAD, would lose the
// simulator, so that is put back.
class PassedEnvironment {
 public:
  enum class Caller : bool { other, rank_before_init };
  explicit PassedEnvironment(char* const* given, Caller caller = Caller::other);

  [[nodiscard]] char* const* get() const { return pointers_.empty() ? given_ : pointers_.data(); }

 private:
  void set(std::string_view name, std::string_view value);
  void restore_folders(const char* name);

  char* const* given_;
  std::vector<std::string> entries_;
  std::vector<char*> pointers_;
};

}  // namespace mupi::shim
