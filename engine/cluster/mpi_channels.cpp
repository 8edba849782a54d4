#include "engine/cluster/mpi_channels.hpp"

#include <algorithm>
#include <utility>

namespace mupi::engine {
namespace {

constexpr int batch_tag = 0;

struct NoReader : Transport::Reader {
  void read(WorkerId /*from*/, Bytes /*bytes*/) override {}
};

}  // namespace

MpiChannels::MpiChannels(const RealMpi& mpi, WorkerId workers) : mpi_(mpi), peers_(workers) {
  for (Transfer& receive : receives_) {
    receive.batch = std::make_unique_for_overwrite<Batch>();
    post(receive);
  }
}

// Credits may still be under way, and their senders need us to go on receiving.
MpiChannels::~MpiChannels() {
  NoReader nobody;
  while (!sends_.empty()) {
    poll(nobody);
  }
  MPI_Request all_done = MPI_REQUEST_NULL;
  mpi_.ibarrier(MPI_COMM_WORLD, &all_done);
  while (!mpi_.has_ended(all_done)) {
    poll(nobody);
  }
  for (Transfer& receive : receives_) {
    mpi_.cancel(&receive.request);
    mpi_.wait(&receive.request, MPI_STATUS_IGNORE);
  }
}

std::size_t MpiChannels::write(WorkerId to, Bytes bytes) {
  std::size_t taken = 0;
  for (Peer& peer = peers_[to]; taken < bytes.size() && peer.credits > 0; --peer.credits) {
    const Bytes piece = bytes.subspan(taken, std::min(bytes.size() - taken, sizeof(Batch::data)));
    send(to, piece);
    taken += piece.size();
  }
  return taken;
}

void MpiChannels::send(WorkerId to, Bytes bytes) {
  Transfer& transfer = sends_.emplace_back();
  if (spare_batches_.empty()) {
    transfer.batch = std::make_unique_for_overwrite<Batch>();
  } else {
    transfer.batch = std::move(spare_batches_.back());
    spare_batches_.pop_back();
  }
  transfer.batch->credits = std::exchange(peers_[to].owed, 0);
  std::ranges::copy(bytes, transfer.batch->data.begin());
  mpi_.isend(transfer.batch.get(), static_cast<int>(sizeof(Batch::credits) + bytes.size()),
             MPI_BYTE, to, batch_tag, MPI_COMM_WORLD, &transfer.request);
}

void MpiChannels::post(Transfer& receive) const {
  mpi_.irecv(receive.batch.get(), static_cast<int>(sizeof(Batch)), MPI_BYTE, MPI_ANY_SOURCE,
             batch_tag, MPI_COMM_WORLD, &receive.request);
}

// A send to a worker that is busy must not hold up the buffers of the others.
void MpiChannels::reap_sends() {
  while (!sends_.empty()) {
    Transfer oldest = std::move(sends_.front());
    sends_.pop_front();
    if (!mpi_.has_ended(oldest.request)) {
      sends_.push_back(std::move(oldest));
      return;
    }
    spare_batches_.push_back(std::move(oldest.batch));
  }
}

bool MpiChannels::poll(Transport::Reader& reader) {
  reap_sends();
  std::size_t batches = 0;
  for (MPI_Status status;
       batches < receives_.size() && mpi_.has_ended(receives_[next_receive_].request, &status);
       ++batches) {
    Transfer& receive = receives_[next_receive_];
    next_receive_ = (next_receive_ + 1) % receives_.size();
    int length = 0;
    mpi_.get_count(&status, MPI_BYTE, &length);
    const Bytes data = Bytes(receive.batch->data).first(length - sizeof(Batch::credits));
    Peer& peer = peers_[status.MPI_SOURCE];
    peer.credits += static_cast<std::int32_t>(receive.batch->credits);
    if (!data.empty()) {
      reader.read(status.MPI_SOURCE, data);
      // Credits are piggybacked on data. A batch that only returns credits uses up none.
      if (++peer.owed >= window / 2) {
        send(status.MPI_SOURCE, {});
      }
    }
    post(receive);
  }
  return batches != 0;
}

}  // namespace mupi::engine
