#include "mpi_shim/libc/hidden_variables.hpp"

#include <cxxabi.h>
#include <error.h>
#include <search.h>
#include <unistd.h>

#include <array>
#include <cmath>
#include <cstring>
#include <ctime>

#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/startup/private_data.hpp"
#include "mpi_shim/startup/program.hpp"

namespace mupi::shim {
namespace {

// Of the Itanium C++ ABI: the exceptions that have been caught, and how many are in flight.
struct ExceptionGlobals {
  void* caught;
  unsigned uncaught;
};

// glibc's record of a scan in progress. It has no symbol, and no reentrant getopt is exported.
struct OptionScan {
  int index;
  int reports_errors;
  int option;
  char* argument;
  int started;
  char* next_letter;
  int ordering;
  int first_operand;
  int last_operand;
};

// Stops a scan in the middle of a word, and looks for the record that points there.
void make_option_scan_private() {
  std::array<char, 4> word{"-ab"};
  std::array<char*, 3> words{word.data(), word.data(), nullptr};
  const OptionScan before{.index = optind,
                          .reports_errors = 0,
                          .option = optopt,
                          .argument = optarg,
                          .started = 0,
                          .next_letter = nullptr,
                          .ordering = 0,
                          .first_operand = 0,
                          .last_operand = 0};
  optind = 0;
  next<::getopt>("getopt")(2, words.data(), "ab");
  for (const ElfObject::Data& data : program->objects.shared_data_of("libc.so.6")) {
    const std::size_t skipped = -reinterpret_cast<std::uintptr_t>(data.bytes.data()) % 8;
    for (std::size_t at = skipped; at + sizeof(OptionScan) <= data.bytes.size(); at += 8) {
      auto& scan = *reinterpret_cast<OptionScan*>(&data.bytes[at]);
      if (scan.next_letter == &word[2] && scan.index == 1 && scan.started == 1) {
        scan = {};
        make_private(scan);
      }
    }
  }
  optind = before.index;
  optopt = before.option;
  optarg = before.argument;
  make_private(optind);
  make_private(opterr);
  make_private(optopt);
  make_private(optarg);
}

struct TokenScan {
  char* rest = nullptr;
};

}  // namespace

void make_hidden_variables_private(const LoadedObjects::List& objects) {
  if (any_mentions(objects, {"__gxx_personality_v0", "__cxa_begin_catch", "__cxa_throw"})) {
    make_private(*reinterpret_cast<ExceptionGlobals*>(abi::__cxa_get_globals()));
  }
  if (any_mentions(objects, {"getopt", "getopt_long", "getopt_long_only", "__posix_getopt"}) &&
      !simulation().is_swapped(&optind, sizeof(optind))) {
    make_option_scan_private();
  }
  if (any_mentions(objects, {"environ", "__environ"})) {
    make_private(environ);
  }
  if (any_mentions(objects, {"error_message_count"})) {
    make_private(error_message_count);
  }
  if (any_mentions(objects, {"signgam"})) {
    make_private(signgam);
  }
}

// These return static buffers, which the caller may hold across a call that blocks.
#pragma GCC visibility push(default)
extern "C" {

char* strtok(char* text, const char* separators) noexcept {
  auto* scan = own_part<TokenScan>();
  return scan != nullptr ? strtok_r(text, separators, &scan->rest)
                         : next<strtok>("strtok")(text, separators);
}

int hcreate(std::size_t size) noexcept {
  auto* own = own_part<hsearch_data>();
  return own != nullptr ? hcreate_r(size, own) : next<hcreate>("hcreate")(size);
}

ENTRY* hsearch(ENTRY item, ACTION action) noexcept {
  auto* own = own_part<hsearch_data>();
  if (own == nullptr) {
    return next<hsearch>("hsearch")(item, action);
  }
  ENTRY* found = nullptr;
  hsearch_r(item, action, &found, own);
  return found;
}

void hdestroy() noexcept {
  auto* own = own_part<hsearch_data>();
  own != nullptr ? hdestroy_r(own) : next<hdestroy>("hdestroy")();
}

tm* gmtime(const time_t* time) noexcept {
  auto* own = own_part<tm>();
  return own != nullptr ? gmtime_r(time, own) : next<gmtime>("gmtime")(time);
}

tm* localtime(const time_t* time) noexcept {
  auto* own = own_part<tm>();
  if (own == nullptr) {
    return next<localtime>("localtime")(time);
  }
  tzset();
  return localtime_r(time, own);
}

// NOLINTBEGIN(bugprone-unsafe-functions): the program chose to call these.
char* asctime(const tm* date) noexcept {
  static std::array<char, 26> of_worker{};
  auto* own = own_part<std::array<char, 26>>();
  return asctime_r(date, (own != nullptr ? *own : of_worker).data());
}

char* ctime(const time_t* time) noexcept {
  const tm* date = localtime(time);
  return date != nullptr ? asctime(date) : nullptr;
}
// NOLINTEND(bugprone-unsafe-functions)

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim
