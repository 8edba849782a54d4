// The chain of causes that has led a rank to a point in time. Chains share their beginnings, and
// one that nothing depends on any more is freed.
#pragma once

#include <memory>
#include <utility>

#include "engine/time.hpp"

namespace mupi::shim {

struct PathParts {
  Duration computing{};
  Duration latency{};
  Duration bandwidth{};

  [[nodiscard]] Duration total() const { return computing + latency + bandwidth; }
  void add(const PathParts& other) {
    computing += other.computing;
    latency += other.latency;
    bandwidth += other.bandwidth;
  }
};

struct PathLink {
  PathLink(std::shared_ptr<PathLink> earlier, int call_site, PathParts own)
      : before(std::move(earlier)), site(call_site), parts(own) {}
  PathLink(const PathLink&) = delete;
  PathLink& operator=(const PathLink&) = delete;
  // One by one, as a chain is longer than a stack is deep.
  ~PathLink() {
    while (before.use_count() == 1) {
      before = std::exchange(before->before, nullptr);
    }
  }

  std::shared_ptr<PathLink> before;
  int site;
  PathParts parts;
};

// The parts of its links add up to its time.
struct PathMark {
  std::shared_ptr<PathLink> last;
  Time time;

  [[nodiscard]] PathMark then(int site, PathParts parts) const {
    return parts.total() == Duration()
               ? *this
               : PathMark{std::make_shared<PathLink>(last, site, parts), time + parts.total()};
  }
};

}  // namespace mupi::shim
