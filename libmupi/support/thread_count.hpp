// OpenMP's variable for the number of threads, from which a rank's cores follow by default.
#pragma once

#include <algorithm>
#include <charconv>
#include <string_view>

namespace mupi {

inline constexpr const char* thread_count_variable = "OMP_NUM_THREADS";
inline constexpr int most_threads_per_rank = 1024;  // What a cpu_set_t holds.

// A list has the size of the teams at each level of nesting. Zero if the text is no such list.
inline int thread_count_in(std::string_view text) {
  for (int threads = 1;;) {
    text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
    int team = 0;
    const char* end = std::from_chars(text.data(), text.data() + text.size(), team).ptr;
    text.remove_prefix(end - text.data());
    text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
    if (team <= 0 || !(text.empty() || text.starts_with(','))) {
      return 0;
    }
    threads = std::min(threads * std::min(team, most_threads_per_rank), most_threads_per_rank);
    if (text.empty()) {
      return threads;
    }
    text.remove_prefix(1);
  }
}

}  // namespace mupi
