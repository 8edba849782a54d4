#include "libmupi/recording/members.hpp"

#include <gtest/gtest.h>

#include "libmupi/recording/file.hpp"

namespace mupi::recording {
namespace {

TEST(Members, ARankThatFollowsItselfIsRefused) {
  const int around = static_cast<int>(Members::around);
  EXPECT_EQ(group_of({around, 0, 1}, 2, 8)->size(), 2);
  EXPECT_THROW(group_of({around, 0, 0}, 2, 8), BadRecording);
}

}  // namespace
}  // namespace mupi::recording
