#include "libmupi/compute/compute_figures.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

namespace mupi::compute {
namespace {

using testing::_;
using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;

TEST(ComputeNotes, SayWhatWasPutDownToTheHost) {
  const ComputeFigures figures{
      .charged = 7e9, .without_core = 3e8, .interruptions = 2e8, .core_speed = 1e9, .cache = 15e8};
  EXPECT_THAT(compute_notes(figures, 1),
              ElementsAre("computing took 10 s, of which 30% was put down to the host "
                          "(interruptions 5%, core speed 10%, cache 15%)"));
}

TEST(ComputeNotes, WarnOfShortBurstsOnlyIfTheyMatter) {
  const ComputeFigures figures{.charged = 1e9, .in_short_bursts = 9e8};
  EXPECT_THAT(compute_notes(figures, 0.5),
              ElementsAre(_, AllOf(HasSubstr("warning: 90%"), HasSubstr("--compute none"))));
  EXPECT_THAT(compute_notes(figures, 0.01), ElementsAre(_));
}

TEST(ComputeNotes, WarnOfABusyHost) {
  const auto warning = AllOf(HasSubstr("warning: the host is busy"), HasSubstr("--repeat"));
  EXPECT_THAT(compute_notes({.charged = 1e9, .without_core = 1e9}, 1), ElementsAre(_, warning));
  EXPECT_THAT(compute_notes({.charged = 1e9, .sharing_unknown = 8e8}, 1), ElementsAre(_, warning));
}

}  // namespace
}  // namespace mupi::compute
