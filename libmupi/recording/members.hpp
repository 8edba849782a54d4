// Groups as the lists of a recording, which start with a Members.
#pragma once

#include "libmupi/comm/group.hpp"
#include "libmupi/recording/recording.hpp"

namespace mupi::recording {

List runs_of(const Group& group);
List distances_of(const Group& group, Rank own);

// Throws BadRecording if a member is not in the job, or follows itself.
GroupPtr group_of(const List& members, Rank own, Rank ranks);

}  // namespace mupi::recording
