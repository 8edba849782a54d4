// A program may trap on floating-point exceptions, or round otherwise. The simulator's own
// arithmetic must do neither, nor raise flags that the program would see, but for "inexact".
#pragma once

#include <utility>

#include "libmupi/simulation.hpp"

namespace mupi::compute {

#ifdef __x86_64__

class FloatModes {
 public:
  static void enter_call(Simulation& simulation) {
    if (const unsigned own = __builtin_ia32_stmxcsr(); !is_usual(own)) [[unlikely]] {
      __builtin_ia32_ldmxcsr(usual);
      simulation.state().part<Kept>().modes = own;
      any_are_kept = true;
    }
  }

  static void leave_call(Simulation& simulation) {
    const RankState* state = any_are_kept ? simulation.find_state(simulation.rank()) : nullptr;
    if (Kept* kept = state != nullptr ? state->find<Kept>() : nullptr;
        kept != nullptr && kept->modes != usual) {
      __builtin_ia32_ldmxcsr(std::exchange(kept->modes, usual));
    } else if (!is_usual(__builtin_ia32_stmxcsr())) [[unlikely]] {
      __builtin_ia32_ldmxcsr(usual);
    }
  }

  // Keeps a thread's modes while the others of its rank run.
  class Aside {
   public:
    explicit Aside(Simulation& simulation)
        : simulation_(simulation), modes_(any_are_kept ? exchange(usual) : usual) {}
    Aside(const Aside&) = delete;
    Aside& operator=(const Aside&) = delete;
    ~Aside() {
      if (any_are_kept) {
        exchange(modes_);
      }
    }

   private:
    unsigned exchange(unsigned modes) {
      return std::exchange(simulation_.state().part<Kept>().modes, modes);
    }

    Simulation& simulation_;
    unsigned modes_;
  };

 private:
  static constexpr unsigned inexact = 0x20;
  static constexpr unsigned usual = 0x1F80 | inexact;
  static bool is_usual(unsigned modes) { return (modes | inexact) == usual; }

  static inline bool any_are_kept = false;

  struct Kept final : RankPart {
    unsigned modes = usual;
  };
};

#else

struct FloatModes {
  struct Aside {
    explicit Aside(Simulation& /*simulation*/) {}
  };
  static void enter_call(Simulation& /*simulation*/) {}
  static void leave_call(Simulation& /*simulation*/) {}
};

#endif

}  // namespace mupi::compute
