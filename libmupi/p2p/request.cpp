#include "libmupi/p2p/request.hpp"

#include <utility>

#include "libmupi/p2p/waiting.hpp"
#include "libmupi/simulation.hpp"

namespace mupi {

void ReleaseRequest::operator()(Request* request) const {
  if (request->end_is_known()) {
    request->destroy();
  } else {
    request->released_ = true;
    request->observer_ = nullptr;
  }
}

void Request::end_at(Time time) {
  end_ = time;
  if (awaited_) {
    awaited_ = false;
    if (std::exchange(is_one_of_all_, false)) {
      simulation().service<Waiting>().count_end(owner_, time);
    } else {
      simulation().engine().wake(owner_, time);
    }
  } else if (observer_ != nullptr) {
    observer_->request_ended(*this);
  } else if (released_) {
    destroy();
  } else {
    simulation().service<Waiting>().notify(owner_, time);
  }
}

void Request::reopen() {
  if (std::exchange(end_, Time::never()) != Time::never() && observer_ != nullptr) {
    observer_->request_reopened(*this);
  }
}

void Request::destroy() {
  if (finish_unattended()) {
    std::default_delete<Request>()(this);
  }
}

}  // namespace mupi
