// The files that a worker's ranks have open, and the operations on them whose order matters: those
// on the shared pointer, and all accesses in atomic mode. They travel to the file's first rank, and
// its worker carries them out in the order of virtual time.
#pragma once

#include <map>
#include <span>
#include <vector>

#include "libmupi/comm/communicator.hpp"
#include "libmupi/io/host_file.hpp"
#include "libmupi/network/network_model.hpp"
#include "libmupi/p2p/request.hpp"
#include "libmupi/service.hpp"

namespace mupi::io {

// One collective opening of a file, shared by the worker's ranks that took part in it.
struct OpenFile {
  explicit OpenFile(Descriptors& descriptors) : host_file(descriptors) {}

  HostFile host_file;
  Offset shared_position = 0;  // In bytes of the view. It counts only on the first rank's worker.
  int users = 0;
};

class FileServer final : public Service {
 public:
  explicit FileServer(Simulation& simulation);

  // The communicator is the file's own.
  OpenFile& attach(Member member);
  void detach(Member member);

  // Each blocks the running rank for a round trip. This one returns the earlier position.
  Offset advance_shared_position(Member member, Offset bytes);
  Outcome transfer(Member member, Direction direction, std::span<const Extent> extents,
                   std::span<std::byte> data);
  Outcome size(Member member);
  // This one goes to the world's first rank, and returns the end of the bytes' turn at a shared
  // file system.
  Time take_turn(std::size_t bytes);

 private:
  enum class Action : std::uint64_t { advance, read, write, size, take_turn };
  struct QueryHead {
    Context context = 0;
    Action action;
    Offset amount = 0;  // The bytes to advance by or to move.
    Rank client = 0;
    Rank server = 0;
    Outcome outcome = 0;
  };
  struct Query {
    QueryHead head;
    std::vector<Extent> extents{};
    std::vector<std::byte> data{};  // To be written, or as it was read.
  };

  Query ask(Member member, Query query);
  Query ask_server(Query query);
  void carry_out(Query& query, Time time);
  void send(const Query& query, Rank to, engine::Kind kind, Time arrival);
  void await_turn(const QueryHead& head, Time arrival);
  void fire(const engine::Event& event) override;
  void receive(const engine::Packet& packet) override;

  Simulation& simulation_;
  network::NetworkModel& network_;
  Descriptors descriptors_;
  std::map<Context, OpenFile> files_;
  std::map<Rank, Query> queries_;       // By the rank that waits, here or on another worker.
  std::map<Rank, RequestPtr> answers_;  // A rank's threads ask one after the other.
};

}  // namespace mupi::io
