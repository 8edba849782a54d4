#include "libmupi/collectives/instance.hpp"

#include "libmupi/collectives/channel.hpp"
#include "libmupi/collectives/dispatcher.hpp"

namespace mupi::collectives {
namespace {

constexpr int announcement = -1;

}  // namespace

Instance::Instance(const Origin& origin)
    : simulation_(origin.channel.simulation_),
      first_caller_(origin.first_caller),
      missing_members_(origin.channel.distribution().local_count()),
      sequence_(origin.sequence),
      channel_(origin.channel),
      communicator_(origin.channel.communicator().shared_from_this()) {
  first_caller_.address = CallerAddress::of_running_rank();
  ++channel_.live_instances_;
}

Instance::~Instance() { --channel_.live_instances_; }

void Instance::report_other_call(const Signature& signature) const {
  report_mismatch(
      first_caller_,
      {simulation_.rank(), signature, simulation_.now(), CallerAddress::of_running_rank()},
      sequence_, communicator_->size());
}

void Instance::close() {
  const InstancePtr self = channel_.close_oldest();
  all_joined();
  if (channel_.distribution().hosts().size() > 1) {
    disconnect_if_done();
  }
}

void Instance::accept(const PacketHead& head, Time stamp, engine::Bytes body) {
  if (head.caller.signature != signature()) {
    // The packet stays missing, so the call never ends with wrong data.
    report_mismatch(first_caller_, head.caller, sequence_, communicator_->size());
    return;
  }
  const InstancePtr self(this);
  --missing_packets_;
  if (head.topic != announcement) {
    receive(head.topic, stamp, body);
  }
  disconnect_if_done();
}

void Instance::disconnect_if_done() {
  if (is_closed() && missing_packets_ == 0 && !awaits_more()) {
    channel_.dispatcher_.disconnect(*this);
  }
}

void Instance::send(engine::WorkerId to, int topic, Time stamp, engine::Bytes body) const {
  const PacketHead head{context(), sequence_, topic, first_caller_};
  engine::Engine& engine = simulation_.engine();
  engine.send(to, kinds::collective, stamp, engine::bytes_of(head), body);
  // A rank may now compute for long, and the other workers should not wait for that.
  if (simulation_.in_rank()) {
    engine.flush();
  }
}

void Instance::announce() {
  const Distribution& distribution = channel_.distribution();
  if (const std::size_t hosts = distribution.hosts().size(); hosts > 1) {
    send(distribution.hosts()[(distribution.own_place() + 1) % hosts], announcement,
         simulation_.now() + simulation_.engine().lookahead().remote);
    expect(1);
  }
}

}  // namespace mupi::collectives
