// The butterfly pattern for any number of parties. A power of two of them hold positions and
// exchange with the position that differs in one bit. Each of the others, the extras, hands its
// share to the party just below it first, and gets the result from it last.
#pragma once

#include <bit>

#include "libmupi/collectives/range.hpp"

namespace mupi::collectives {

class Butterfly {
 public:
  explicit constexpr Butterfly(int parties)
      : positions_(static_cast<int>(std::bit_floor(static_cast<unsigned>(parties)))),
        extras_(parties - positions_) {}

  [[nodiscard]] constexpr int positions() const { return positions_; }
  [[nodiscard]] constexpr int extras() const { return extras_; }
  [[nodiscard]] constexpr int steps() const {
    return std::countr_zero(static_cast<unsigned>(positions_));
  }

  [[nodiscard]] constexpr bool is_extra(int party) const { return is_paired(party, 1); }
  [[nodiscard]] constexpr bool has_extra(int party) const { return is_paired(party, 0); }
  // An extra shares the position of the party below it.
  [[nodiscard]] constexpr int position_of(int party) const {
    return party / 2 < extras_ ? party / 2 : party - extras_;
  }
  // Rises with the position, and gives the number of parties for positions().
  [[nodiscard]] constexpr int party_at(int position) const {
    return position < extras_ ? 2 * position : position + extras_;
  }
  [[nodiscard]] constexpr int partner(int party, int distance) const {
    return party_at(position_of(party) ^ distance);
  }
  [[nodiscard]] constexpr Range parties_at(Range positions) const {
    return {party_at(positions.first), party_at(positions.end()) - party_at(positions.first)};
  }

 private:
  [[nodiscard]] constexpr bool is_paired(int party, int parity) const {
    return party / 2 < extras_ && party % 2 == parity;
  }

  int positions_;
  int extras_;
};

}  // namespace mupi::collectives
