// Sends the trees of a forest, slot by slot, and enters what happens in a ledger.
#pragma once

#include <vector>

#include <mpcta/tree.hpp>

#include "simulate/forest.hpp"
#include "simulate/routines.hpp"
#include "simulate/tally.hpp"

namespace mpcta::detail::simulation {

class Recorder {
 public:
  Recorder(const Tree& tree, const Routines& routines);

  void record(Forest& forest, Ledger& ledger);

 private:
  void prepare(Forest& forest);

  const Routines& routines_;
  Walk walk_{};
  std::vector<Byte> slot_bits_;
  std::vector<Count> slot_counts_, level_counts_, stack_;
};

}  // namespace mpcta::detail::simulation
