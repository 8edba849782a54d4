// Simulates the cases that programs/monitored.c runs natively, and prints their messages alike.
// It takes mupirun's arguments, with the cases in place of the program's own.

#include <algorithm>
#include <iostream>
#include <map>
#include <numeric>
#include <sstream>
#include <string>
#include <vector>

#include "cli/run/run_options.hpp"
#include "engine/shared_memory_transport.hpp"
#include "libmupi/collectives/collectives.hpp"
#include "libmupi/comm/communicators.hpp"
#include "libmupi/rank_observer.hpp"
#include "libmupi/simulation.hpp"

namespace mupi::collectives {
namespace {

struct Counter final : RankObserver {
  void collective_message_sent(const MessageFacts& message) override {
    auto& [messages, bytes] = by_pair[{message.from, message.to}];
    ++messages;
    bytes += message.bytes;
  }

  std::map<std::pair<Rank, Rank>, std::pair<int, std::size_t>> by_pair;
};

// All ranks share the memory, since only the messages matter.
void make_call(const std::string& name, int count, int root, std::vector<double>& memory) {
  const Member world = communicators().world();
  const int ranks = world->size();
  const Datatype& type = Datatype::basic(Basic::c_double);
  const Operation sum(Operation::Kind::sum);
  const auto doubles = [&](int items, int half) {
    return Buffer{&memory[half * memory.size() / 2], static_cast<std::size_t>(items), &type};
  };
  const Buffer out = doubles(count, 0);
  const Buffer in = doubles(count, 1);
  // The v forms have one item more for each odd rank, or between an odd and an even one.
  std::vector<int> counts(ranks);
  std::vector<int> offsets(ranks);
  for (int rank = 0; rank < ranks; ++rank) {
    counts[rank] = count + ((rank + (name.starts_with("alltoall") ? world.rank : 0)) % 2);
  }
  std::exclusive_scan(counts.begin(), counts.end(), offsets.begin(), 0);
  const auto varied = [&](const Buffer& first) {
    return Blocks(first.address, counts, offsets.data(), type);
  };
  const int own = counts[world.rank];

  if (name == "barrier") {
    barrier(world);
  } else if (name == "bcast") {
    bcast(world, in, root);
  } else if (name == "reduce") {
    reduce(world, out, in, sum, root);
  } else if (name == "allreduce") {
    allreduce(world, out, in, sum);
  } else if (name == "gather") {
    gather(world, out, Blocks(in, ranks), root);
  } else if (name == "gatherv") {
    gatherv(world, doubles(own, 0), varied(in), root);
  } else if (name == "scatter") {
    scatter(world, Blocks(out, ranks), in, root);
  } else if (name == "scatterv") {
    scatterv(world, varied(out), doubles(own, 1), root);
  } else if (name == "allgather") {
    allgather(world, out, Blocks(in, ranks));
  } else if (name == "allgatherv") {
    allgather(world, doubles(own, 0), varied(in));
  } else if (name == "alltoall") {
    alltoall(world, Blocks(out, ranks), Blocks(in, ranks));
  } else if (name == "alltoallv") {
    alltoall(world, varied(out), varied(in));
  } else if (name == "alltoallw") {
    std::vector<Buffer> sent;
    std::vector<Buffer> received;
    for (int rank = 0; rank < ranks; ++rank) {
      sent.push_back(varied(out)[rank]);
      received.push_back(varied(in)[rank]);
    }
    alltoall(world, Blocks(sent), Blocks(received));
  } else if (name == "reduce_scatter") {
    reduce_scatter(world, doubles(offsets.back() + counts.back(), 0), doubles(own, 1), counts, sum);
  } else if (name == "reduce_scatter_block") {
    reduce_scatter(world, doubles(count * ranks, 0), in, {}, sum);
  } else {
    (name == "scan" ? scan : exscan)(world, out, in, sum, Form::blocking);
  }
}

void count_case(const Config& config, const std::string& text) {
  std::string name;
  int count = 0;
  int root = 0;
  std::istringstream(text) >> name >> count >> root;
  std::vector<double> memory(std::size_t{2} * (count + 1) * config.ranks);
  const engine::SharedMemoryWorld world(1);
  const auto transport = world.transport(0);
  Counter counter;
  Simulation(config, *transport, [&] { make_call(name, count, root, memory); }).run();
  for (const auto& [pair, sent] : counter.by_pair) {
    std::cout << text << ": " << pair.first << " to " << pair.second << ", " << sent.first
              << " messages, " << sent.second << " bytes\n";
  }
}

}  // namespace
}  // namespace mupi::collectives

int main(int count, char** arguments) {
  const auto launch = mupi::cli::read_run_options({arguments + 1, arguments + count}).value();
  for (const std::string& text : launch.applications.front().command) {
    mupi::collectives::count_case(launch.config, text);
  }
}
