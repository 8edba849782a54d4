// Finds the final state of a run. Nothing is recorded while the ranks run: this reads it from their
// parked stacks and from the queues of the matching.
#pragma once

#include <optional>

#include "libmupi/diagnose/final_state.hpp"
#include "libmupi/simulation.hpp"
#include "libmupi/symbols/stack_walk.hpp"

namespace mupi {

class Matching;
class Request;

class PostMortem final : public Service {
 public:
  explicit PostMortem(Simulation& simulation);

  // The running rank finalises with so many requests still active.
  void note_unfinished_requests(std::uint64_t count) {
    own_.leaks.add_requests(simulation_.rank(), count);
  }
  void note_time_limit() { own_.reached_time_limit = true; }

  // After the run, and on all workers together; only worker 0 gets a value. The ranks are looked
  // for if the engine ran out of work without them, or if any worker asks for it.
  std::optional<FinalState> gather(bool wants_locations);
  // "\n  rank 3 is in MPI_Alltoall at fft.c:70", for a fault's details. Empty unless the rank is
  // parked here and none is running.
  std::string place_line(Rank rank);

 private:
  struct RawLocation {
    RankStage stage;
    const char* call;
    std::uintptr_t address;

    [[nodiscard]] RankLocation named() const;
    auto operator<=>(const RawLocation&) const = default;
  };
  struct WaitingSend {
    RankWait wait;
    const Request* request;  // An address in the sender's worker.
  };

  void receive(const engine::Packet& packet) override;
  void examine_messages();
  void survey_ranks();
  RawLocation visit(Rank rank);
  std::optional<RankWait> find_wait(Rank rank, std::string_view call);
  void name_peers();

  Simulation& simulation_;
  Matching& matching_;
  FinalState own_;
  bool wanted_ = false;
  std::vector<WaitingSend> sends_;
  CallSiteCache sites_;
};

}  // namespace mupi
