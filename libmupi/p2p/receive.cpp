#include "libmupi/p2p/receive.hpp"

#include <utility>

#include "libmupi/p2p/matching.hpp"

namespace mupi {

Status Receive::finish() {
  if (message_ != nullptr) {
    status_ = unpack_message(*message_, buffer_);
    simulation().service<Matching>().retire(*this);
    if (use_ == Use::nonblocking && simulation().in_rank()) {
      simulation().service<Matching>().catch_up();
    }
  } else if (std::exchange(has_tiny_data_, false)) {
    buffer_.unpack(std::span(tiny_data_).first(status_.bytes));
  }
  return status_;
}

void Receive::cancel() { simulation().service<Matching>().cancel(*this); }

bool Receive::finish_unattended() {
  if ((message_ == nullptr && !has_tiny_data_) || use_ != Use::nonblocking) {
    return true;
  }
  simulation().service<Matching>().adopt(*this);
  return false;
}

}  // namespace mupi
