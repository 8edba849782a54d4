// Bcast and Reduce on a binary tree. Cost: floor(log2 p) (a + n b), and the overheads of two
// messages on each level.

#include "libmupi/collectives/algorithms/binary_levels.hpp"
#include "libmupi/collectives/algorithms/rotated_tree.hpp"

namespace mupi::collectives {

extern const Algorithm binary_tree = rotated_tree<BinaryLevels>();

}  // namespace mupi::collectives
