#include <fmt/core.h>

#include <algorithm>
#include <vector>

#include "libmupi/diagnose/crash.hpp"
#include "libmupi/symbols/loaded_code.hpp"
#include "libmupi/symbols/source_lines.hpp"

namespace mupi {
namespace {

constexpr int most_backtrace_lines = 16;

CodeOwner owner_of_frame(const StackFrame& frame) { return find_loaded_code(frame.address).owner; }

std::string frame_text(const StackFrame& frame) {
  const SourcePlace place = find_source_place(frame.address);
  if (place.file.empty() || place.function.empty()) {
    return place.text();
  }
  // The parameters of a C++ function can fill the screen.
  return place.function.substr(0, 200) + place.at_text();
}

// Of a run of the simulator's frames only the entry point means something to the program's author.
std::vector<StackFrame> telling_frames(std::span<const StackFrame> frames) {
  const auto is_program = [](const StackFrame& each) {
    return owner_of_frame(each) == CodeOwner::program;
  };
  const auto first = std::ranges::find_if(frames, &StackFrame::interrupted);
  const auto end = std::find_if(frames.rbegin(), frames.rend(), is_program).base();
  if (end <= first) {
    return {first, frames.end()};
  }
  std::vector<StackFrame> telling;
  for (auto frame = first; frame != end; ++frame) {
    if (owner_of_frame(*frame) != CodeOwner::simulator ||
        owner_of_frame(frame[1]) != CodeOwner::simulator) {
      telling.push_back(*frame);
    }
  }
  return telling;
}

}  // namespace

std::string backtrace_text(std::span<const StackFrame> frames) {
  const std::vector<StackFrame> telling = telling_frames(frames);
  const bool is_cut = frames.size() == Backtrace::most_frames;
  std::string text;
  auto frame = telling.begin();
  for (int line = 0; line < most_backtrace_lines && frame != telling.end(); ++line) {
    const auto next = std::find_if(frame, telling.end(), [&](const StackFrame& each) {
      return each.address != frame->address;
    });
    text += fmt::format("\n  #{} {}", frame - telling.begin(), frame_text(*frame));
    if (next - frame > 1) {
      text += fmt::format(" ({} times{})", next - frame,
                          is_cut && next == telling.end() ? " or more" : "");
    }
    frame = next;
  }
  return is_cut || frame != telling.end() ? text + "\n  ..." : text;
}

}  // namespace mupi
