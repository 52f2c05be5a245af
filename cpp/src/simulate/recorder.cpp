#include "simulate/recorder.hpp"

namespace mpcta::detail::simulation {

Recorder::Recorder(const Tree& tree, const Routines& routines) : routines_(routines) {
  walk_.branching = static_cast<Word>(tree.branching);
  walk_.channels = static_cast<Word>(tree.channels);
  walk_.depth_first = tree.order == Order::depth;
  for (Word nodes = 1; nodes < sizeof walk_.slots_for; ++nodes) {
    walk_.slots_for[nodes] = static_cast<Byte>((nodes - 1) / walk_.channels + 1);
  }
}

// Makes room for the longest history that a tree of this forest can have.
void Recorder::prepare(Forest& forest) {
  walk_.levels = forest.levels().data();
  walk_.depth = forest.levels().size();
  const Word slots = forest.nodes() / walk_.channels + walk_.depth;
  if (walk_.channels <= narrow) {
    walk_.slot_bits = room(slot_bits_, slots * walk_.channels / 8 + 2 * sizeof(Word));
  } else {
    walk_.slot_counts = room(slot_counts_, slots);
  }
  walk_.level_counts = room(level_counts_, walk_.depth + 1);
  if (walk_.depth_first) walk_.stack = room(stack_, walk_.branching * (walk_.depth + 1));
}

void Recorder::record(Forest& forest, Ledger& ledger) {
  prepare(forest);
  for (const Root& root : forest.roots()) {
    const Walked walked = routines_.walk(walk_, root.collisions);
    const Word successes = root.successes + walked.successes;
    if (walk_.channels <= narrow) {
      const Columns columns = ledger.delay.open(walked.slots, successes);
      ledger.delay.close(routines_.tally(walk_.slot_bits, walked.slots, walk_.channels,
                                         walked.successes, successes, columns));
    } else {
      ledger.delay.add(walk_.slot_counts, walked.slots, walked.successes, successes);
    }
    ledger.retries.add(walk_.level_counts, walked.levels, root.contenders - root.successes,
                       root.contenders);
    ledger.length.add(walked.slots + 1);
    if (successes < root.contenders)
      ledger.outage.add(root.contenders - successes, root.contenders);
  }
}

}  // namespace mpcta::detail::simulation
