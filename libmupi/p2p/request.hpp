// An operation that ends at some virtual time: the base of sends, receives, nonblocking
// collectives, and file and one-sided operations. Every blocked rank has one, so to save memory it
// holds no services, and finds them through simulation().
#pragma once

#include <cstddef>
#include <memory>

#include "engine/pool.hpp"
#include "engine/time.hpp"
#include "libmupi/error.hpp"
#include "libmupi/support/constants.hpp"

namespace mupi {

struct Status {
  int source = any_source;  // In the communicator.
  int tag = any_tag;
  ErrorClass error = ErrorClass::success;
  bool cancelled = false;
  std::size_t bytes = 0;
  std::size_t sent_bytes = 0;  // Only after a truncation: the size of the whole message.
};

class Request;

// Frees a request now if it has ended, and otherwise leaves it to free itself when it does.
struct ReleaseRequest {
  void operator()(Request* request) const;
};
using RequestPtr = std::unique_ptr<Request, ReleaseRequest>;

class Request : public engine::Pooled {
 public:
  // Told in place of the owner when the end becomes known. That may be inside any rank's fiber.
  class Observer {
   public:
    virtual ~Observer() = default;
    virtual void request_ended(Request& request) = 0;
    // An end that it was told of has been taken back.
    virtual void request_reopened(Request& /*request*/) {}
    // Whether the owner has blocked, and cannot go on without all that this observes.
    [[nodiscard]] virtual bool holds_up_owner() const { return false; }
  };

  explicit Request(Rank owner) : owner_(owner) {}
  Request(const Request&) = delete;
  Request& operator=(const Request&) = delete;
  virtual ~Request() = default;

  [[nodiscard]] Rank owner() const { return owner_; }
  // Time::never() until it is known. It may be known long before the owner's clock gets there.
  [[nodiscard]] Time end() const { return end_; }
  [[nodiscard]] bool end_is_known() const { return end_ != Time::never(); }
  // Whether its owner has blocked, and cannot go on without this request.
  [[nodiscard]] bool is_awaited() const {
    return awaited_ || (observer_ != nullptr && observer_->holds_up_owner());
  }

  // Call it once, from any context, before the safe time passes `time`. It wakes a waiting owner,
  // and destroys a request that was released.
  void end_at(Time time);
  void observe(Observer& observer) { observer_ = &observer; }
  void stop_observing() { observer_ = nullptr; }

  // Runs in the owner's fiber once its clock has reached the end, and delivers any data to the
  // program's buffers. It may run more than once. A failure is the status's error.
  virtual Status finish() { return {}; }
  // Runs in the owner's fiber. By default an operation cannot be cancelled, and goes on.
  virtual void cancel() {}

 protected:
  // Runs in any context when the request is both released and ended, finished or not. Unless it
  // returns false, and so takes that upon itself, the request is then destroyed.
  virtual bool finish_unattended() { return true; }
  // Takes back an end that lies in the owner's future.
  void reopen();

 private:
  friend struct ReleaseRequest;
  friend class Waiting;

  void destroy();

  Time end_ = Time::never();
  Observer* observer_ = nullptr;
  Rank owner_;
  bool released_ = false;
  bool awaited_ = false;
  bool is_one_of_all_ = false;  // Its owner wakes at the end of the last of these.
};

template <class T, class... Arguments>
std::unique_ptr<T, ReleaseRequest> make_request(Arguments&&... arguments) {
  return std::unique_ptr<T, ReleaseRequest>(
      std::make_unique<T>(std::forward<Arguments>(arguments)...).release());
}

// An operation whose status is known when it starts.
class KnownRequest final : public Request {
 public:
  KnownRequest(Rank owner, const Status& status) : Request(owner), status_(status) {}
  Status finish() override { return status_; }

 private:
  Status status_;
};

template <class T = Request>
RequestPtr request_ending_at(Rank owner, Time time, const auto&... arguments) {
  RequestPtr request = make_request<T>(owner, arguments...);
  request->end_at(time);
  return request;
}

}  // namespace mupi
