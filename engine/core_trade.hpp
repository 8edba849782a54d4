// Evens out the speed of a host's cores. Workers wait for each other, so the slowest core sets the
// pace of all, and cores do differ: by design, or because another program or guest has the other
// half of one. A model's processes cannot move between workers, so pairs of workers trade cores
// instead, and each gets the mean speed.
//
// One worker leaves an offer, another answers it and waits briefly, and the first accepts. Then
// each moves itself, so the model's code never sees a changed affinity. No result depends on a
// trade, and any step of one may come to nothing.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <optional>

#include "engine/affinity.hpp"
#include "engine/event.hpp"

namespace mupi::engine {

// Zeroed memory that the workers of a host share, with a stall for each neighbourhood of cores.
struct CoreMarket {
  static constexpr WorkerId most_traders = 256;

  // The offerer takes back an offer; the one that answered clears the stall after the other steps.
  enum class Step : std::uint8_t { none, offered, answered, accepted };
  struct Note {
    Step step;
    std::uint8_t offerer;
    std::uint16_t core;  // Of the worker that took the step.
  };
  struct alignas(64) Stall {
    std::atomic<Note> note;
  };

  std::array<Stall, most_cores> stalls;
};

class CoreTrader {
 public:
  CoreTrader(CoreMarket& market, WorkerId self);

  // Takes the next step of a trade, if one is due. After it has answered an offer it calls
  // rouse(offerer), because that worker may be asleep.
  template <class Rouse>
  void attend(Rouse rouse) {
    if (const std::optional<Answer> answer = look()) {
      rouse(answer->offerer);
      conclude(*answer->stall);
    }
  }

  // Around a wait for other workers, which should end when is_answered() and be followed by
  // attend(). Waiting does not count as work, so a worker with little to do seldom takes the core
  // of one that has much.
  void begin_wait();
  void end_wait();
  [[nodiscard]] bool is_answered() const;

  [[nodiscard]] std::uint64_t trades() const { return trades_; }

 private:
  using Note = CoreMarket::Note;
  using Stall = CoreMarket::Stall;
  using Step = CoreMarket::Step;
  struct Answer {
    Stall* stall;
    WorkerId offerer;
  };

  void note_time();
  [[nodiscard]] bool takes_short_steps() const;
  std::optional<Answer> look();
  // Null, and a rest, where the kernel does not tell which core this is.
  Stall* find_stall();
  [[nodiscard]] Note note(Step step, std::uint8_t offerer) const { return {step, offerer, core_}; }
  void offer(Stall& stall);
  std::optional<Answer> answer(Stall& stall);
  void follow_offer();
  void conclude(Stall& stall);
  void rest();

  CoreMarket& market_;
  std::uint8_t self_;
  std::uint16_t core_ = 0;  // As of the last find_stall().
  Stall* offered_at_ = nullptr;
  std::uint64_t trades_ = 0;
  // In host ticks:
  std::uint64_t now_;
  std::uint64_t due_;
  std::uint64_t short_steps_ = 0;  // The work since the last long step.
};

}  // namespace mupi::engine
