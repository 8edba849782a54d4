#include "engine/cluster/cluster_transport.hpp"

#include <sched.h>

#include <algorithm>
#include <optional>
#include <span>
#include <vector>

#include "engine/cluster/mpi_channels.hpp"
#include "engine/host_clock.hpp"
#include "engine/shared_memory_transport.hpp"

namespace mupi::engine {
namespace {

// The real MPI, from its start to its end.
class Session {
 public:
  Session() {
    mpi.init(nullptr, nullptr);
    mpi.comm_rank(MPI_COMM_WORLD, &self);
    mpi.comm_size(MPI_COMM_WORLD, &workers);
  }
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session() { mpi.finalize(); }

  RealMpi mpi;
  WorkerId self = 0;
  WorkerId workers = 0;
};

// The workers of this host, and the rings between them, which number them from zero.
class Host {
 public:
  Host(const Session& session, WithinHost within_host) : mpi_(session.mpi) {
    mpi_.comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, session.self, MPI_INFO_NULL, &comm_);
    mpi_.comm_size(comm_, &count);
    if (within_host != WithinHost::shared_memory || count == 1 ||
        count > SharedMemoryWorld::most_workers) {
      return;
    }
    workers_.resize(count);
    mpi_.allgather(&session.self, 1, MPI_INT, workers_.data(), 1, MPI_INT, comm_);
    const WorkerId self = *index_of(session.self);
    rings = SharedMemoryWorld(count, share(SharedMemoryWorld::bytes_for(count), self == 0))
                .transport(self);
  }
  Host(const Host&) = delete;
  Host& operator=(const Host&) = delete;
  ~Host() {
    if (window_ != MPI_WIN_NULL) {
      mpi_.win_free(&window_);
    }
    mpi_.comm_free(&comm_);
  }

  [[nodiscard]] std::optional<WorkerId> index_of(WorkerId worker) const {
    const auto place = std::ranges::lower_bound(workers_, worker);
    if (place == workers_.end() || *place != worker) {
      return std::nullopt;
    }
    return static_cast<WorkerId>(place - workers_.begin());
  }
  [[nodiscard]] WorkerId worker_at(WorkerId index) const { return workers_[index]; }

  WorkerId count = 0;
  std::unique_ptr<Transport> rings;  // Null where Open MPI carries all, or the worker is alone.

 private:
  std::byte* share(std::size_t bytes, bool owner) {
    constexpr std::size_t alignment = 64;
    std::size_t room = bytes + alignment;
    void* memory = nullptr;
    mpi_.win_allocate_shared(static_cast<MPI_Aint>(owner ? room : 0), 1, MPI_INFO_NULL, comm_,
                             &memory, &window_);
    MPI_Aint size = 0;
    int unit = 0;
    mpi_.win_shared_query(window_, 0, &size, &unit, &memory);
    auto* aligned = static_cast<std::byte*>(std::align(alignment, bytes, memory, room));
    if (owner) {
      std::fill_n(aligned, bytes, std::byte{});
    }
    mpi_.barrier(comm_);
    return aligned;
  }

  const RealMpi& mpi_;
  MPI_Comm comm_ = MPI_COMM_NULL;
  MPI_Win window_ = MPI_WIN_NULL;
  std::vector<WorkerId> workers_;
};

// NOLINTNEXTLINE(readability-non-const-parameter): MPI fixes the signature.
void merge_ballots(void* in, void* in_out, int* count, MPI_Datatype* /*type*/) {
  for (int index = 0; index < *count; ++index) {
    static_cast<Ballot*>(in_out)[index].merge(static_cast<const Ballot*>(in)[index]);
  }
}

class ClusterTransport final : public Transport, private Transport::Reader {
 public:
  explicit ClusterTransport(WithinHost within_host)
      : host_(session_, within_host),
        channels_(session_.mpi, session_.workers),
        rings_(host_.rings.get()),
        one_host_(rings_ != nullptr && host_.count == session_.workers) {
    session_.mpi.type_contiguous(static_cast<int>(sizeof(Ballot)), MPI_BYTE, &ballot_type_);
    session_.mpi.type_commit(&ballot_type_);
    session_.mpi.op_create(&merge_ballots, 1, &merge_);
  }
  ~ClusterTransport() override {
    session_.mpi.op_free(&merge_);
    session_.mpi.type_free(&ballot_type_);
  }

  [[nodiscard]] WorkerId self() const override { return session_.self; }
  [[nodiscard]] WorkerId workers() const override { return session_.workers; }
  [[nodiscard]] WorkerId workers_on_host() const override { return host_.count; }
  std::uint64_t total_host_bytes(std::uint64_t own) override {
    return rings_ != nullptr ? rings_->total_host_bytes(own) : own * host_.count;
  }

  std::size_t write(WorkerId to, Bytes bytes) override {
    const auto neighbour = host_.index_of(to);
    return neighbour ? rings_->write(*neighbour, bytes) : channels_.write(to, bytes);
  }

  bool poll(Transport::Reader& reader) override {
    reader_ = &reader;
    bool any = rings_ != nullptr && rings_->poll(*this);
    any = (!one_host_ && channels_.poll(reader)) || any;
    idle_calls_ = any ? 0 : idle_calls_;
    return any;
  }

  void start_reduction(const Ballot& ballot) override {
    if (one_host_) {
      rings_->start_reduction(ballot);
      return;
    }
    total_ = ballot;
    session_.mpi.iallreduce(MPI_IN_PLACE, &total_, 1, ballot_type_, merge_, MPI_COMM_WORLD,
                            &reduction_);
  }

  std::optional<Ballot> test_reduction() override {
    if (one_host_) {
      return rings_->test_reduction();
    }
    if (!session_.mpi.has_ended(reduction_)) {
      return std::nullopt;
    }
    idle_calls_ = 0;
    return total_;
  }

  // MPI has nothing to sleep on, and makes progress only while it is called.
  void idle() override {
    if (one_host_) {
      rings_->idle();
    } else if (++idle_calls_ > 1000) {
      const timespec pause{.tv_sec = 0, .tv_nsec = 20'000};
      syscall(SYS_nanosleep, &pause, nullptr);
    } else if (idle_calls_ > 100) {
      sched_yield();
    }
  }

 private:
  void read(WorkerId from, Bytes bytes) override { reader_->read(host_.worker_at(from), bytes); }

  Session session_;
  Host host_;
  MpiChannels channels_;
  Transport* rings_;
  bool one_host_;
  Transport::Reader* reader_ = nullptr;
  MPI_Datatype ballot_type_ = MPI_DATATYPE_NULL;
  MPI_Op merge_ = MPI_OP_NULL;
  MPI_Request reduction_ = MPI_REQUEST_NULL;
  Ballot total_;
  std::uint64_t idle_calls_ = 0;
};

}  // namespace

std::unique_ptr<Transport> join_cluster(WithinHost within_host) {
  return std::make_unique<ClusterTransport>(within_host);
}

}  // namespace mupi::engine
