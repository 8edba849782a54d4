// A rank's window as others reach it: its memory, and the lock on it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <list>
#include <map>
#include <span>
#include <vector>

#include "libmupi/datatype/buffer.hpp"
#include "libmupi/network/network_model.hpp"
#include "libmupi/rma/dispatcher.hpp"

namespace mupi::rma {

class Target {
 public:
  explicit Target(Simulation& simulation)
      : simulation_(simulation),
        network_(network::model_of(simulation)),
        dispatcher_(simulation.service<Dispatcher>()) {}

  // Origins keep their accesses within a fixed window, but only the target knows a dynamic one.
  void expose(void* base, bool dynamic) {
    base_ = base;
    dynamic_ = dynamic;
  }

  // Throws MpiError if the region overlaps another, or if there is none to detach.
  void attach(const void* base, std::size_t size);
  void detach(const void* base);

  // Carries out a request other than post and complete, at its time of arrival. Locks are granted
  // in order of arrival, so that pollers cannot keep a writer out.
  void serve(PacketPtr request);

  // When the memory was first written to since forget_writes(), or Time::never().
  [[nodiscard]] Time first_write() const { return first_write_; }
  void forget_writes() { first_write_ = Time::never(); }

 private:
  // A request for the lock, and those that its origin has sent behind it.
  using Waiter = std::vector<PacketPtr>;

  [[nodiscard]] bool can_grant(Action lock) const;
  PacketPtr make_reply(const PacketHead& request, Action action, Time now, std::size_t bytes = 0);
  void carry_out(Packet& request, Time now);
  void access(Packet& request, Time now);
  [[nodiscard]] bool is_attached(const Buffer& buffer, std::size_t bytes) const;
  [[nodiscard]] bool is_attached(std::span<const std::byte> memory) const;

  Simulation& simulation_;
  network::NetworkModel& network_;
  Dispatcher& dispatcher_;
  void* base_ = nullptr;
  bool dynamic_ = false;
  bool exclusive_ = false;
  int holders_ = 0;
  Time first_write_ = Time::never();
  std::list<Waiter> waiters_;
  std::map<std::uintptr_t, std::size_t> regions_;  // Their sizes, by address.
};

}  // namespace mupi::rma
