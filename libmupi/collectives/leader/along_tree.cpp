#include "libmupi/collectives/leader/along_tree.hpp"

#include <algorithm>

namespace mupi::collectives::leader {

AlongTree::AlongTree(const Origin& origin)
    : Instance(origin),
      costs_(channel().costs().tree(signature())),
      has_one_host_(channel().distribution().hosts().size() == 1) {
  announce();
}

void AlongTree::tell_sent(int to, int edge, Time sent, const Hop& hop) const {
  send(host_of(to), sent_topic, sent + hop.latency, engine::bytes_of(Notice{edge, sent}));
}

void AlongTree::acknowledge(int sender, Time end) {
  if (!is_local(sender)) {
    send(host_of(sender), acknowledged_topic, end, engine::bytes_of(Notice{sender, end}));
    return;
  }
  const auto entry = senders_.find(sender);
  Sender& waiting = entry->second;
  waiting.time = std::max(waiting.time, end);
  if (--waiting.messages == 0) {
    const Sender ended = waiting;
    senders_.erase(entry);
    this->end(*ended.request, ended.time);
  }
}

void AlongTree::receive(int topic, Time /*stamp*/, Bytes body) {
  if (topic == data_topic) {
    data_came(body);
    return;
  }
  expect(1);  // Counting these ahead would take a walk over each member's children.
  const auto [rank, time] = engine::take<Notice>(body);
  if (topic == sent_topic) {
    message_left(rank, time);
  } else {
    acknowledge(rank, time);
  }
}

}  // namespace mupi::collectives::leader
