#include "libmupi/p2p/joint_request.hpp"

namespace mupi {

void JointRequest::join(Request& part) {
  part.observe(*this);
  if (part.end_is_known()) {
    request_ended(part);
  }
}

void JointRequest::request_ended(Request& /*part*/) {
  if (--missing_ == 0) {
    end_at(last_end());
  }
}

void JointRequest::request_reopened(Request& /*part*/) {
  if (missing_++ == 0) {
    reopen();
  }
}

}  // namespace mupi
