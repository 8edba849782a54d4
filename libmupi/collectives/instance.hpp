// One collective call on one communicator, as one worker sees it. Its local members join it by
// counting, and it exchanges packets with the same instance on other workers.
#pragma once

#include <boost/smart_ptr/intrusive_ptr.hpp>
#include <cstdint>

#include "engine/event.hpp"
#include "engine/pool.hpp"
#include "libmupi/collectives/mismatch.hpp"
#include "libmupi/comm/communicator.hpp"
#include "libmupi/simulation.hpp"

namespace mupi::collectives {

class Channel;

// Every packet says what a rank of its worker called, so that any packet exposes a mismatch.
struct PacketHead {
  Context context;
  std::uint32_t sequence;
  int topic;
  Caller caller;
};

class Instance : public engine::Pooled {
 public:
  struct Origin {
    Channel& channel;
    std::uint32_t sequence;
    Caller first_caller;
  };

  explicit Instance(const Origin& origin);
  Instance(const Instance&) = delete;
  Instance& operator=(const Instance&) = delete;
  virtual ~Instance();

  [[nodiscard]] Channel& channel() const { return channel_; }
  [[nodiscard]] Context context() const { return communicator_->context(); }
  [[nodiscard]] std::uint32_t sequence() const { return sequence_; }
  [[nodiscard]] const Signature& signature() const { return first_caller_.signature; }

  [[nodiscard]] virtual bool uses_leader() const { return true; }

  // The running member has made its contribution. After the last, only other owners keep this.
  void count_member() {
    if (--missing_members_ == 0) {
      close();
    }
  }
  // Ends the run, because the running member called something else.
  [[gnu::cold]] void report_other_call(const Signature& signature) const;
  // A packet for this instance. It may come inside the fiber of the first local member.
  void accept(const PacketHead& head, Time stamp, engine::Bytes body);

 protected:
  [[nodiscard]] bool is_closed() const { return missing_members_ == 0; }
  [[nodiscard]] bool is_last_to_join() const { return missing_members_ == 1; }
  // Runs in the fiber of the last local member.
  virtual void all_joined() {}
  virtual void receive(int /*topic*/, Time /*stamp*/, engine::Bytes /*body*/) {}
  // Whether packets may still come that were not expected ahead.
  [[nodiscard]] virtual bool awaits_more() const { return false; }

  // A topic is not negative.
  void send(engine::WorkerId to, int topic, Time stamp, engine::Bytes body = {}) const;
  // Each packet must be expected, at the latest while the last member joins.
  void expect(int packets) { missing_packets_ += packets; }
  // For a call whose own packets need not reach every host: tells the next host of it.
  void announce();

  Simulation& simulation_;

 private:
  friend void intrusive_ptr_add_ref(Instance* instance) { ++instance->owners_; }
  friend void intrusive_ptr_release(Instance* instance) {
    if (--instance->owners_ == 0) {
      std::default_delete<Instance>()(instance);
    }
  }

  void close();
  void disconnect_if_done();

  Caller first_caller_;
  int missing_members_;
  int missing_packets_ = 0;
  std::uint32_t sequence_;
  std::uint32_t owners_ = 0;
  Channel& channel_;
  CommunicatorPtr communicator_;  // It owns the channel, and the program may free it meanwhile.
};

using InstancePtr = boost::intrusive_ptr<Instance>;

}  // namespace mupi::collectives
