// What an all-to-all cannot avoid: a plain loop that moves a block from each rank's buffer to each
// rank's, in squares of 32 by 32. The buffers lie as those of patterns.c do. Prints seconds a
// round.
//
// usage: transposition RANKS ROUNDS 4|512
#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <vector>

#include "engine/host_clock.hpp"

namespace {

constexpr long side = 32;

template <class Block>
struct RankBlocks {
  std::vector<Block> out;
  std::vector<Block> in;
};

template <class Block>
void move_square(std::vector<RankBlocks<Block>>& ranks, long top, long left) {
  const long count = std::ssize(ranks);
  for (long to = top; to < std::min(top + side, count); ++to) {
    for (long from = left; from < std::min(left + side, count); ++from) {
      ranks[to].in[from] = ranks[from].out[to];
    }
  }
}

template <std::size_t bytes>
int time_rounds(long count, long rounds) {
  using Block = std::array<char, bytes>;
  const std::vector<Block> ones(count, Block{1});
  std::vector<RankBlocks<Block>> ranks(count, {ones, std::vector<Block>(count)});
  const std::int64_t start = mupi::engine::host_nanoseconds();
  for (long round = 0; round < rounds; ++round) {
    for (long left = 0; left < count; left += side) {
      for (long top = 0; top < count; top += side) {
        move_square(ranks, top, left);
      }
    }
  }
  const auto elapsed = static_cast<double>(mupi::engine::host_nanoseconds() - start);
  std::printf("%.6f s a round\n", elapsed / 1e9 / static_cast<double>(rounds));
  return ranks.back().in == ones ? 0 : 1;
}

}  // namespace

int main(int argc, char** argv) {
  const long count = argc == 4 ? std::strtol(argv[1], nullptr, 10) : 0;
  const long rounds = argc == 4 ? std::strtol(argv[2], nullptr, 10) : 0;
  const long bytes = argc == 4 ? std::strtol(argv[3], nullptr, 10) : 0;
  if (count <= 0 || rounds <= 0 || (bytes != 4 && bytes != 512)) {
    std::fputs("usage: transposition RANKS ROUNDS 4|512\n", stderr);
    return 2;
  }
  return bytes == 4 ? time_rounds<4>(count, rounds) : time_rounds<512>(count, rounds);
}
