// Sends the trees of a forest, slot by slot, and adds what happens to the sums
// (docs/methods/simulation.md, "Sending").
#pragma once

#include <array>
#include <vector>

#include <mpcta/tree.hpp>

#include "simulate/statistics/tally.hpp"
#include "simulate/vector/forest.hpp"
#include "simulate/vector/kernels/routines.hpp"

namespace mpcta::detail::simulation {

class Recorder {
 public:
  Recorder(const Tree& tree, const Routines& routines, Job& job);

  void record(Forest& forest, RunSums& run_sums);

 private:
  void prepare(Forest& forest);
  // Lets the call end, after work on so many nodes or slots that it may have taken a while.
  void poll(Word size) {
    if (size >> 16 != 0) job_.advance();
  }
  Walked send(const Roots& roots);

  Word record_singly(const Forest& forest, RunSums& run_sums);

  // In batched.cpp.
  bool record_batched(const Forest& forest, RunSums& run_sums, Word& all_successes);

  // In depth_first.cpp.
  void arrange(const Forest& forest);
  Walked send_inferred(Word nodes);

  const Tree& tree_;
  const Routines& routines_;
  Job& job_;
  bool roots_are_a_level_;
  Word counted_slots_;  // Those of the roots, if they are no level.
  Order order_;
  bool in_bits_;  // Whether the history is `Walk::slot_bits`.

  Walk walk_{};

  // A tree's history, from slot 0 and level 0 on.
  std::vector<Byte> slot_bits_;
  std::vector<Count> slot_counts_, level_counts_;

  std::vector<Row> rows_;
  std::vector<Row*> going_;
  std::vector<Byte> row_bits_;
  std::vector<Word> level_sums_;

  Level in_order_{};
  std::vector<Word> success_bits_;
  std::vector<Byte> node_values_;
  std::vector<Count> frame_successes_, below_;
  std::array<std::vector<Count>, 2> above_;
};

}  // namespace mpcta::detail::simulation
