// Starts other programs. Their words are passed as they are, never through a shell.
#pragma once

#include <sys/types.h>

#include <string>

#include "cli/support/text.hpp"

namespace mupi::cli {

// Replaces this process with the file, which is looked for in $PATH if it has no slash. The first
// word of the command is its argv[0].
[[noreturn]] void execute(const std::string& file, const Words& command);

// Sets each NAME=VALUE, and takes out each NAME.
void change_environment(const Words& changes);

// The child's exit code, as in Completion.
int wait_for_exit(pid_t child);

struct Completion {
  int exit_code = 0;  // 128 and the signal's number, if one ended it.
  std::string output;
};

enum class ErrorStream : unsigned char { shown, captured };

// Runs the command to its end with an empty standard input, and collects its standard output.
// Fails only if it cannot be started.
Completion run_to_completion(const Words& command, ErrorStream errors = ErrorStream::shown);
// The same, but any exit code other than zero is a failure.
std::string output_of(const Words& command);

}  // namespace mupi::cli
