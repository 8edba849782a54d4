#include "mpi_shim/startup/cluster.hpp"

#include <fmt/core.h>

#include <stdexcept>
#include <utility>

#include "engine/cluster/cluster_transport.hpp"
#include "mpi_shim/startup/rank_thread.hpp"

namespace mupi::shim {
namespace {

// Open MPI calls the clocks, and some MPI names, that the shim has taken over. While it runs, even
// on a rank's stack, those must be the real ones.
class RealWorldScope {
 public:
  RealWorldScope() : ran_ranks_(std::exchange(thread_runs_ranks, false)) {}
  RealWorldScope(const RealWorldScope&) = delete;
  RealWorldScope& operator=(const RealWorldScope&) = delete;
  ~RealWorldScope() { thread_runs_ranks = ran_ranks_; }

  [[nodiscard]] bool ran_ranks() const { return ran_ranks_; }

 private:
  bool ran_ranks_;
};

class RealWorldTransport final : public engine::Transport {
 public:
  explicit RealWorldTransport(std::unique_ptr<Transport> inner) : inner_(std::move(inner)) {}

  [[nodiscard]] engine::WorkerId self() const override { return inner_->self(); }
  [[nodiscard]] engine::WorkerId workers() const override { return inner_->workers(); }
  [[nodiscard]] engine::WorkerId workers_on_host() const override {
    return inner_->workers_on_host();
  }
  std::uint64_t total_host_bytes(std::uint64_t own) override {
    return inner_->total_host_bytes(own);
  }

  std::size_t write(engine::WorkerId to, engine::Bytes bytes) override {
    const RealWorldScope scope;
    return inner_->write(to, bytes);
  }
  bool poll(Reader& reader) override {
    const RealWorldScope scope;
    SimulatedReader simulated(reader, scope.ran_ranks());
    return inner_->poll(simulated);
  }
  void start_reduction(const engine::Ballot& ballot) override {
    const RealWorldScope scope;
    inner_->start_reduction(ballot);
  }
  std::optional<engine::Ballot> test_reduction() override {
    const RealWorldScope scope;
    return inner_->test_reduction();
  }
  void idle() override { inner_->idle(); }

 private:
  // A packet's handler may run the program's own code, such as a reduction operation.
  struct SimulatedReader final : Reader {
    SimulatedReader(Reader& inner, bool runs_ranks) : inner(inner), runs_ranks(runs_ranks) {}
    void read(engine::WorkerId from, engine::Bytes bytes) override {
      thread_runs_ranks = runs_ranks;
      inner.read(from, bytes);
      thread_runs_ranks = false;
    }
    Reader& inner;
    bool runs_ranks;
  };

  std::unique_ptr<Transport> inner_;
};

}  // namespace

std::unique_ptr<engine::Transport> join_launched_workers(const Config& config) {
  auto transport = engine::join_cluster(config.transport == TransportChoice::mpi
                                            ? engine::WithinHost::mpi
                                            : engine::WithinHost::shared_memory);
  if (transport->workers() != config.partition().workers()) {
    throw std::runtime_error(fmt::format(
        "the launcher started {} workers, but Open MPI sees {}; under srun, try --mpi=pmix",
        config.partition().workers(), transport->workers()));
  }
  return std::make_unique<RealWorldTransport>(std::move(transport));
}

}  // namespace mupi::shim
