// Makes one call of a recorded rank, and adds to its log what a replay must do in its place.
#pragma once

#include <string_view>

#include "mpi_shim/replay/rank_log.hpp"

namespace mupi::shim {

// What is done about the calls of one name.
struct Treatment {
  enum class Way : std::uint8_t {
    local,        // It is left out, so it must start no request.
    own_request,  // The program itself carries that one out.
    stored,
    completion,
    start,
    cancel,
    request_free,
  };
  static Treatment of(std::string_view name);

  Way way = Way::local;
  const recording::CallForm* form = nullptr;  // If it is stored.
  // These are for a completion or a start.
  bool takes_array = false;
  bool is_test = false;
  bool has_choice = false;  // So it gives statuses only for the requests that have ended.
  bool keeps_request = false;
};

struct ProgramCall {
  const Treatment& treatment;
  void* function;
  Arguments arguments;
  std::size_t parameters;
  int site;
};

// The call's result. Throws Unrecordable.
int make_and_log(ProgramCall call, RankLog& log, recording::Builder& builder);

}  // namespace mupi::shim
