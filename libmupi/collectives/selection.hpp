// Decides which algorithm a collective call gets, and whether the leader method or messages carry
// it. All members must decide alike, so this reads only what they agree on.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <unordered_map>

#include "libmupi/collectives/planner.hpp"
#include "libmupi/comm/communicator.hpp"
#include "libmupi/network/network_model.hpp"
#include "libmupi/simulation.hpp"

namespace mupi::collectives {

using PlanPtr = std::shared_ptr<const Plan>;

class Selector final : public Service {
 public:
  explicit Selector(Simulation& simulation);

  // `pieces` are as in Problem. The answer stays until the next call.
  [[nodiscard]] const PlanPtr& plan(const Signature& signature, const Group& group,
                                    int pieces = 0) const;

  // Members ask one after another, so the latest answer is kept.
  [[nodiscard]] bool uses_leader(const Communicator& communicator, const Signature& signature,
                                 int pieces = 0) const {
    if (communicator.is_inter()) {
      return false;
    }
    if (signature.call == Call::barrier && !config_.wants_messages()) {
      return communicator.size() > 1;
    }
    const Question question{signature, communicator.group().fingerprint(), pieces};
    if (question != latest_question_) [[unlikely]] {
      latest_question_ = question;
      latest_answer_ = decide(communicator.group(), signature, pieces);
    }
    return latest_answer_;
  }

 private:
  struct ProblemHash {
    std::size_t operator()(const Problem& problem) const;
  };
  using Plans = std::unordered_map<Problem, PlanPtr, ProblemHash>;

  struct Question {
    Signature signature;
    std::uint64_t group = 0;
    int pieces = -1;

    bool operator==(const Question&) const = default;
  };

  [[nodiscard]] bool decide(const Group& group, const Signature& signature, int pieces) const;

  const Config& config_;
  mutable Question latest_question_;
  mutable bool latest_answer_ = false;
  mutable Plans plans_;
  mutable const Plans::value_type* latest_ = nullptr;
};

inline bool uses_leader(Member member, const Signature& signature, int pieces = 0) {
  return simulation().service<Selector>().uses_leader(*member.communicator, signature, pieces);
}

}  // namespace mupi::collectives
