// Numbers the places from which a worker's ranks call MPI, as they are first used.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <utility>
#include <vector>

#include "libmupi/symbols/source_lines.hpp"
#include "libmupi/symbols/stack_walk.hpp"

namespace mupi {

// A call site as it is told to other workers and to people.
struct NamedSite {
  std::string call;
  SourcePlace place;

  // "MPI_Recv at halo.c:41"
  [[nodiscard]] std::string text() const { return call + place.at_text(); }
  auto operator<=>(const NamedSite&) const = default;
};

class CallSites {
 public:
  using Number = std::uint32_t;

  // From the running rank, as it enters the call.
  Number number_of(const char* call, const void* return_address) {
    const auto address = reinterpret_cast<std::uintptr_t>(return_address) - 1;
    const Recent& recent = recent_[address % recent_.size()];
    if (recent.site == Site(call, address) && recent.number != indirect) [[likely]] {
      return recent.number;
    }
    return search({call, address});
  }

  // Whether the return address is the site's own, and not one in a language binding.
  [[nodiscard]] bool is_at(Number number, const void* return_address) const {
    return sites_[number].second + 1 == reinterpret_cast<std::uintptr_t>(return_address);
  }

  // Outside the ranks: all sites, by number.
  [[nodiscard]] std::vector<NamedSite> names() const;

 private:
  using Site = std::pair<const char*, std::uintptr_t>;
  struct Recent {
    Site site;
    Number number;
  };
  // For a return address in a language binding, whose own caller is the site.
  static constexpr Number indirect = ~Number{0};

  Number search(Site site);
  Number look_up(Site site);

  std::array<Recent, 1024> recent_{};
  std::map<Site, Number> numbers_;
  std::vector<Site> sites_;
  CallSiteCache callers_;
};

}  // namespace mupi
