// Writes a timeline in Chrome's trace event format: a thread for each rank, a slice for each call
// and for the computing between calls, and a flow for each message between two traced ranks.
#include <fmt/format.h>

#include <iterator>
#include <list>
#include <map>
#include <tuple>

#include "libmupi/observe/timeline.hpp"
#include "libmupi/support/json_text.hpp"

namespace mupi {
namespace {

// The format counts microseconds. Written from the integer, they keep every picosecond.
std::string exact_microseconds(Duration time) {
  return fmt::format("{}.{:06}", time.in_picoseconds() / 1'000'000,
                     time.in_picoseconds() % 1'000'000);
}

class ChromeWriter {
 public:
  ChromeWriter(const Timeline& timeline, const std::string& title) : timeline_(timeline) {
    text_ = fmt::format(R"({{"displayTimeUnit":"ns","traceEvents":[{})"
                        R"({{"ph":"M","pid":1,"name":"process_name","args":{{"name":{}}}}})",
                        '\n', json_string(title));
    for (const NamedSite& site : timeline.sites) {
      site_fields_.push_back(fmt::format(R"("name":{},"args":{{"site":{})", json_string(site.call),
                                         json_string(site.place.text())));
    }
  }

  std::string write() && {
    for (const RankTimeline& line : timeline_.ranks) {
      add_rank(line);
    }
    for (const RankTimeline& line : timeline_.ranks) {
      add_flows_to(line);
    }
    return std::move(text_ += "\n]}\n");
  }

 private:
  using Channel = std::tuple<Rank, Rank, std::uint64_t, int>;

  // Rank 0 is thread 1, because Perfetto takes thread 0 for the idle task.
  void add(char phase, Rank rank, const std::string& fields) {
    fmt::format_to(std::back_inserter(text_), ",\n{{\"ph\":\"{}\",\"pid\":1,\"tid\":{},{}}}", phase,
                   std::int64_t{rank} + 1, fields);
  }

  void add_slice(Rank rank, Time start, Time end, const std::string& fields) {
    add('X', rank,
        fmt::format(R"("ts":{},"dur":{},{})", exact_microseconds(start.since_start()),
                    exact_microseconds(end - start), fields));
  }

  void add_rank(const RankTimeline& line) {
    add('M', line.rank,
        fmt::format(R"("name":"thread_name","args":{{"name":"rank {}"}})", line.rank));
    Time since;
    std::string messages;
    for (const TraceEvent& event : line.events) {
      if (event.kind == TraceEvent::Kind::enter) {
        if (event.time > since) {
          add_slice(line.rank, since, event.time, R"("name":"computing")");
        }
        since = event.time;
      } else if (event.kind == TraceEvent::Kind::leave) {
        const std::string list = messages.empty() ? "" : R"(,"messages":[)" + messages + ']';
        add_slice(line.rank, since, event.time, site_fields_[event.site] + list + '}');
        since = event.time;
        messages.clear();
      } else {
        const bool is_send = event.kind == TraceEvent::Kind::send;
        messages += fmt::format(R"({}{{"{}":{},"tag":{},"bytes":{}}})", messages.empty() ? "" : ",",
                                is_send ? "to" : "from", event.peer, event.tag, event.bytes);
        if (is_send && timeline_.index_of(event.peer) >= 0) {
          sends_[{line.rank, event.peer, event.context, event.tag}].push_back(since);
        }
      }
    }
  }

  // A flow's ends attach to the slices around their times, so they lie at the start of the sending
  // call and just inside the end of the receiving one.
  void add_flows_to(const RankTimeline& line) {
    Time entered;
    for (const TraceEvent& event : line.events) {
      entered = event.kind == TraceEvent::Kind::enter ? event.time : entered;
      if (event.kind != TraceEvent::Kind::receive) {
        continue;
      }
      const auto sends = sends_.find({event.peer, line.rank, event.context, event.tag});
      if (sends != sends_.end() && !sends->second.empty()) {
        ++flows_;
        add('s', event.peer, flow_fields(sends->second.front()));
        add('f', line.rank,
            flow_fields(std::max(entered, event.time - Duration::nanoseconds(1))) + R"(,"bp":"e")");
        sends->second.pop_front();
      }
    }
  }

  [[nodiscard]] std::string flow_fields(Time time) const {
    return fmt::format(R"("ts":{},"name":"message","cat":"message","id":{})",
                       exact_microseconds(time.since_start()), flows_);
  }

  const Timeline& timeline_;
  std::string text_;
  std::vector<std::string> site_fields_;
  std::map<Channel, std::list<Time>> sends_;
  std::uint64_t flows_ = 0;
};

}  // namespace

std::string chrome_trace(const Timeline& timeline, const std::string& title) {
  return ChromeWriter(timeline, title).write();
}

}  // namespace mupi
