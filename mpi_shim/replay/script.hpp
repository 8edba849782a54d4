// A recording made ready to be played: turns a step into the arguments of its MPI function, for the
// running rank. All buffers lie in folded memory, so messages carry no data.
#pragma once

#include <map>
#include <memory>
#include <vector>

#include "libmupi/datatype/datatype.hpp"
#include "libmupi/rank_state.hpp"
#include "mpi_shim/open_mpi.hpp"
#include "mpi_shim/replay/arguments.hpp"

namespace mupi::shim {

// What a replayed rank holds.
struct Hand final : RankPart {
  // Few ranks need these.
  struct Extras {
    std::map<int, MPI_Datatype> types;
    std::map<int, MPI_Op> operations;
    std::vector<std::vector<Word>> handle_arrays;  // These three last for one call.
    std::vector<std::vector<int>> peer_arrays;
    MPI_Group group = MPI_GROUP_EMPTY;
  };

  Extras& extras();
  void end_call();

  std::vector<Word> slots;
  std::unique_ptr<Extras> made_extras;
};

class Script {
 public:
  struct Line {
    enum class Kind : std::uint8_t { call, charge, sleep, exit };
    // An argument that depends on the rank.
    struct Blank {
      Role role;
      std::uint8_t place;
      int value;
    };

    Kind kind = Kind::call;
    const recording::Step* step = nullptr;
    const char* name = nullptr;  // Of the program's own call.
    const void* site = nullptr;
    void* function = nullptr;
    int subject = recording::none;  // A slot.
    int awaited = recording::none;  // That of an MPI_Wait.
    int result = MPI_SUCCESS;
    Arguments arguments{};
    std::vector<Blank> blanks{};
  };

  // These throw BadRecording.
  explicit Script(recording::Recording recording);
  // For the running rank, as it starts.
  void deal(Hand& hand) const;
  // They last until the next call of this, by any rank.
  const Arguments& arguments_of(const Line& line, Hand& hand);

  [[nodiscard]] const recording::Recording& recording() const { return recording_; }
  [[nodiscard]] const Line& line(int step) const { return lines_[step]; }

 private:
  Line prepare(const recording::Step& step);
  [[nodiscard]] int slots_of(const recording::Step& step) const;
  Word type_handle(int type, Hand& hand);
  Word array_of(Line::Blank blank, int own_rank, Hand& hand);
  Word rare_argument(const Line& line, Line::Blank blank, Hand& hand);

  recording::Recording recording_;
  std::vector<const void*> sites_;
  std::vector<Line> lines_;
  std::vector<int> slots_by_sequence_;
  std::vector<DatatypePtr> derived_types_;
  std::map<std::pair<int, std::size_t>, std::vector<int>> equal_counts_;
  bool has_buffered_sends_ = false;
  Arguments arguments_{};
  ListLengths lengths_{{}};
};

}  // namespace mupi::shim
