// Data on its way from a window to a buffer of the origin. Either a synchronising call or the
// operation's own request may be the first to deliver it.
#pragma once

#include <memory>

#include "libmupi/datatype/buffer.hpp"
#include "libmupi/p2p/request.hpp"
#include "libmupi/rma/packet.hpp"

namespace mupi::rma {

class Fetch : public engine::Pooled {
 public:
  explicit Fetch(const Buffer& result) : result_(result), type_(result.type) {}
  Fetch(const Fetch&) = delete;
  Fetch& operator=(const Fetch&) = delete;
  ~Fetch();

  // A request that ends when the data has come. Ask before the operation is sent.
  RequestPtr make_request(Rank owner);

  void take_reply(PacketPtr reply);
  // In the origin's fiber, after the reply.
  void deliver();
  [[nodiscard]] bool is_delivered() const { return !type_; }

 private:
  class Watcher;

  Buffer result_;
  DatatypePtr type_;  // Until the delivery.
  PacketPtr reply_;
  Watcher* watcher_ = nullptr;
};

}  // namespace mupi::rma
