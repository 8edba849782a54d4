// How a collective call ends for its rank, in either form.
#pragma once

#include <optional>
#include <utility>

#include "libmupi/collectives/collective_request.hpp"
#include "libmupi/collectives/signature.hpp"
#include "libmupi/p2p/waiting.hpp"

namespace mupi::collectives {

// A request whose finish() calls a function once, in the owner's fiber, to deliver the result.
template <class Deliver>
class Delivering final : public CollectiveRequest {
 public:
  Delivering(Rank owner, Deliver deliver)
      : CollectiveRequest(owner), deliver_(std::move(deliver)) {}

  Status finish() override {
    if (deliver_) {
      (*deliver_)();
      deliver_.reset();
    }
    return {};
  }

 private:
  std::optional<Deliver> deliver_;
};

template <class Deliver>
RequestPtr delivering(Deliver deliver) {
  return make_request<Delivering<Deliver>>(simulation().rank(), std::move(deliver));
}

// A blocking call waits for its request, and a nonblocking one returns it.
inline RequestPtr conclude(RequestPtr request, Form form) {
  if (form == Form::nonblocking) {
    return request;
  }
  simulation().service<Waiting>().wait(*request);
  request->finish();
  return nullptr;
}

// The same for a call that delivers nothing, and whose end is known.
inline RequestPtr conclude_at(Time end, Form form) {
  if (form == Form::blocking) {
    simulation().advance_to(end);
    return nullptr;
  }
  RequestPtr request = make_request<CollectiveRequest>(simulation().rank());
  request->end_at(end);
  return request;
}

}  // namespace mupi::collectives
