#include "libmupi/io/file_server.hpp"

#include <algorithm>

#include "libmupi/simulation.hpp"
#include "libmupi/threads/schedulers.hpp"

namespace mupi::io {

FileServer::FileServer(Simulation& simulation)
    : simulation_(simulation), network_(network::model_of(simulation)) {
  descriptors_.are_hollow = simulation.config().is_replay();
  simulation.engine().handle(kinds::file, *this);
  simulation.engine().handle(kinds::file_reply, *this);
}

OpenFile& FileServer::attach(Member member) {
  OpenFile& file = files_.try_emplace(member->context(), descriptors_).first->second;
  ++file.users;
  return file;
}

void FileServer::detach(Member member) {
  if (--files_.at(member->context()).users == 0) {
    files_.erase(member->context());
  }
}

Offset FileServer::advance_shared_position(Member member, Offset bytes) {
  return ask(member, {.head = {.action = Action::advance, .amount = bytes}}).head.outcome;
}

Outcome FileServer::size(Member member) {
  return ask(member, {.head = {.action = Action::size}}).head.outcome;
}

Outcome FileServer::transfer(Member member, Direction direction, std::span<const Extent> extents,
                             std::span<std::byte> data) {
  Query query{.head = {.action = direction == Direction::read ? Action::read : Action::write,
                       .amount = static_cast<Offset>(data.size())},
              .extents = {extents.begin(), extents.end()}};
  if (direction == Direction::write) {
    query.data.assign(data.begin(), data.end());
  }
  query = ask(member, std::move(query));
  std::ranges::copy(query.data, data.begin());
  return query.head.outcome;
}

Time FileServer::take_turn(std::size_t bytes) {
  const Query query{.head = {.action = Action::take_turn, .amount = static_cast<Offset>(bytes)}};
  return Time() + Duration::picoseconds(ask_server(query).head.outcome);
}

FileServer::Query FileServer::ask(Member member, Query query) {
  query.head.context = member->context();
  query.head.server = member->group().world_rank(0);
  if (member->size() > 1) {
    return ask_server(std::move(query));
  }
  carry_out(query, simulation_.now());
  return query;
}

FileServer::Query FileServer::ask_server(Query query) {
  QueryHead& head = query.head;
  head.client = simulation_.rank();
  threads::Scheduler* const scheduler = threads::find_scheduler(simulation_);
  while (answers_.contains(head.client)) {
    scheduler->wait(this);
  }
  const Time arrival = network_.file_request(head.client, head.server, simulation_.now());
  if (simulation_.engine().is_local(head.server)) {
    await_turn(head, arrival);
  } else {
    send(query, head.server, kinds::file, arrival);
  }
  const auto answer = answers_.emplace(head.client, make_request<Request>(head.client)).first;
  const auto place = queries_.emplace(simulation_.rank(), std::move(query)).first;
  simulation_.service<Waiting>().wait(*answer->second);
  answers_.erase(answer);
  if (scheduler != nullptr) {
    scheduler->wake(this, 1);
  }
  return std::move(queries_.extract(place).mapped());
}

void FileServer::carry_out(Query& query, Time time) {
  if (query.head.action == Action::take_turn) {
    query.head.outcome =
        network_.take_file_turn(query.head.amount, time).since_start().in_picoseconds();
    return;
  }
  OpenFile& file = files_.at(query.head.context);
  switch (query.head.action) {
    case Action::advance:
      query.head.outcome = file.shared_position;
      file.shared_position += query.head.amount;
      break;
    case Action::size:
      query.head.outcome = file.host_file.size();
      break;
    case Action::write:
      query.head.outcome =
          file.host_file.transfer(Direction::write, query.extents, query.data.data());
      query.data.clear();
      break;
    default:
      query.data.resize(query.head.amount);
      query.head.outcome =
          file.host_file.transfer(Direction::read, query.extents, query.data.data());
      query.data.resize(std::max<Outcome>(query.head.outcome, 0));
      break;
  }
}

void FileServer::send(const Query& query, Rank to, engine::Kind kind, Time arrival) {
  std::vector<std::byte> wire;
  const std::size_t count = query.extents.size();
  for (const engine::Bytes part : {engine::bytes_of(query.head), engine::bytes_of(count),
                                   std::as_bytes(std::span(query.extents))}) {
    wire.insert(wire.end(), part.begin(), part.end());
  }
  engine::Engine& engine = simulation_.engine();
  engine.send(engine.partition().owner(to), kind, arrival, wire, query.data);
}

void FileServer::await_turn(const QueryHead& head, Time arrival) {
  simulation_.engine().schedule(
      {.time = arrival, .kind = kinds::file, .source = head.client, .target = head.server});
}

void FileServer::fire(const engine::Event& event) {
  engine::Engine& engine = simulation_.engine();
  Query& query = queries_.at(event.source);
  carry_out(query, event.time);
  const Time end = network_.file_request(event.target, event.source, event.time);
  if (engine.is_local(event.source)) {
    answers_.at(event.source)->end_at(end);
    return;
  }
  query.extents.clear();
  send(query, event.source, kinds::file_reply, end);
  queries_.erase(event.source);
}

void FileServer::receive(const engine::Packet& packet) {
  engine::Bytes bytes = packet.bytes;
  const auto head = engine::take<QueryHead>(bytes);
  std::vector<Extent> extents(engine::take<std::size_t>(bytes));
  std::ranges::generate(extents, [&bytes] { return engine::take<Extent>(bytes); });
  queries_[head.client] = {head, std::move(extents), {bytes.begin(), bytes.end()}};
  if (packet.kind == kinds::file_reply) {
    answers_.at(head.client)->end_at(packet.stamp);
  } else {
    await_turn(head, packet.stamp);
  }
}

}  // namespace mupi::io
