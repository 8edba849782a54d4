// The kinds of events and packets in a simulated MPI job. Events of equal time fire in this order.
#pragma once

#include "engine/event.hpp"

namespace mupi::kinds {

enum : engine::Kind {
  link,
  link_delivery,
  rendezvous_data,
  routed_message,
  message,
  message_reply,
  matching,
  collective,
  collective_step,
  one_sided,
  one_sided_reply,
  file,
  file_reply,
  output,
  fault,
  observation,
  init,
  alarm = engine::first_resume_kind,
};

}  // namespace mupi::kinds
