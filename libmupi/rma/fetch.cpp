#include "libmupi/rma/fetch.hpp"

namespace mupi::rma {

// The window owns the fetch and the program owns this, and either may go first.
class Fetch::Watcher final : public Request {
 public:
  Watcher(Rank owner, Fetch& watched) : Request(owner), fetch(&watched) {}
  ~Watcher() override {
    if (fetch != nullptr) {
      fetch->watcher_ = nullptr;
    }
  }

  Status finish() override {
    if (fetch != nullptr) {
      fetch->deliver();
    }
    return {.error = error};
  }

  Fetch* fetch;
  ErrorClass error = ErrorClass::success;
};

Fetch::~Fetch() {
  if (watcher_ != nullptr) {
    watcher_->fetch = nullptr;
  }
}

RequestPtr Fetch::make_request(Rank owner) {
  auto request = mupi::make_request<Watcher>(owner, *this);
  watcher_ = request.get();
  return request;
}

void Fetch::take_reply(PacketPtr reply) {
  reply_ = std::move(reply);
  if (watcher_ != nullptr) {
    if (reply_->head.action == Action::out_of_range) {
      watcher_->error = ErrorClass::rma_range;
    }
    watcher_->end_at(reply_->head.arrival);
  }
}

void Fetch::deliver() {
  if (!is_delivered()) {
    result_.unpack(reply_->data.bytes());
    reply_ = nullptr;
    type_ = {};
  }
}

}  // namespace mupi::rma
