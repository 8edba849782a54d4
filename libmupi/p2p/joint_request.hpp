// A request that is made of others, and ends when the last of them does.
#pragma once

#include <cstddef>

#include "libmupi/p2p/request.hpp"

namespace mupi {

// The derived class owns the parts, and finishes them.
class JointRequest : public Request, protected Request::Observer {
 protected:
  using Request::Request;

  // It does not end before so many more parts have been joined, and have ended.
  void expect(std::size_t parts) { missing_ += parts; }
  void join(Request& part);

  // Asked once every part's end is known.
  [[nodiscard]] virtual Time last_end() const = 0;

  void request_ended(Request& part) override;

 private:
  void request_reopened(Request& part) override;
  [[nodiscard]] bool holds_up_owner() const override { return is_awaited(); }

  std::size_t missing_ = 0;
};

}  // namespace mupi
