// Runs a command up to the moment at which it starts an MPI program, to learn how that starts.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "cli/job/started_program.hpp"
#include "cli/run/descriptor.hpp"

namespace mupi::cli {

class Wrappers {
 public:
  // Each is two real processes or more.
  static constexpr std::size_t most_waiting = 1024;

  Wrappers();

  // `execute` runs in a child with the variables, and never returns. Gives nothing if that ends
  // without having started an MPI program.
  std::optional<StartedProgram> run(const Words& variables, bool has_input,
                                    const std::function<void()>& execute);

  // Whether any waits for the end of its program, or has lent it a pipe.
  [[nodiscard]] bool are_waiting() const { return !waiting_.empty(); }
  // Their programs end with the job's exit code. Returns the code that mupirun should give.
  int release(int job_code);
  // That of the first which failed with no MPI program, or zero.
  [[nodiscard]] int failure() const { return failure_; }

 private:
  struct Waiting {
    pid_t wrapper;
    Descriptor program;
  };

  std::optional<Descriptor> await_program(pid_t wrapper, pid_t& program) const;

  std::string address_;
  Descriptor listener_;
  Descriptor null_device_;
  std::vector<Waiting> waiting_;
  bool all_wait_ = true;
  int failure_ = 0;
};

}  // namespace mupi::cli
