#include "cli/support/run_main.hpp"

#include <cerrno>
#include <cstdio>
#include <cstring>

#include "cli/support/failure.hpp"

namespace mupi::cli {

int report_failure(const char* name, const std::exception& error) {
  std::fprintf(stderr, "%s: %s\n", name, printable(error.what()).c_str());
  const auto* failure = dynamic_cast<const Failure*>(&error);
  return static_cast<int>(failure != nullptr ? failure->code() : ExitCode::failure);
}

int run_main(const char* name, int argc, char** argv, int (*body)(const Words& arguments)) {
  try {
    const int code = body(argc > 1 ? Words(argv + 1, argv + argc) : Words());
    if (std::fflush(stdout) != 0) {
      fail(ExitCode::failure, "cannot write standard output: {}", std::strerror(errno));
    }
    return code;
  } catch (const std::exception& error) {
    return report_failure(name, error);
  }
}

}  // namespace mupi::cli
