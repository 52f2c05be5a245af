#include "simulate/vector/recorder.hpp"

#include <algorithm>

#include "model/options.hpp"
#include "simulate/vector/kernels/bits.hpp"
#include "support/room.hpp"

namespace mpcta::detail::simulation {

constexpr std::int64_t longest_wait_in_bits = 64;  // It bounds the rows of a batch.

Recorder::Recorder(const Tree& tree, const Routines& routines, Job& job)
    : tree_(tree),
      routines_(routines),
      job_(job),
      roots_are_a_level_(roots_are_a_level(tree)),
      counted_slots_(roots_are_a_level_ ? 0 : root_slots(tree)),
      order_(order_in_effect(tree)),
      in_bits_(static_cast<Word>(tree.channels) <= narrow && !needs_bytes(tree) &&
               (order_ == Order::breadth || tree.channels == 1) && counted_slots_ <= 1 &&
               tree.feedback_delay <= longest_wait_in_bits) {
  walk_.wait = static_cast<Word>(tree.feedback_delay);
  walk_.has_roots = roots_are_a_level_;
  walk_.depth_first = order_ == Order::depth;
  walk_.branching = static_cast<Word>(tree.branching);
  walk_.channels = static_cast<Word>(tree.channels);
  for (Word nodes = 1; nodes < sizeof walk_.slots_for; ++nodes) {
    walk_.slots_for[nodes] = static_cast<Byte>((nodes - 1) / walk_.channels + 1);
  }
}

// Makes room for the longest history that a tree of this forest can have. A walk writes it from
// where the counted roots end. In bits, slot 0 ends the first byte.
void Recorder::prepare(Forest& forest) {
  walk_.levels = forest.levels().data();
  walk_.depth = forest.levels().size();
  const Word slots =
      counted_slots_ + forest.nodes() / walk_.channels + walk_.depth * (1 + walk_.wait);
  if (in_bits_) {
    walk_.slot_bits =
        room(slot_bits_, slots * walk_.channels / 8 + 4 * sizeof(Word)) + counted_slots_;
    walk_.first_bit = roots_are_a_level_ ? 8 - walk_.channels : 0;
  } else {
    walk_.slot_counts = room(slot_counts_, slots) + counted_slots_;
  }
  walk_.level_counts = room(level_counts_, walk_.depth + 1) + (roots_are_a_level_ ? 0 : 1);
  if (walk_.depth_first) arrange(forest);
  poll(slots);
}

// Sends the next tree, but for its counted roots.
Walked Recorder::send(const Roots& roots) {
  const Word branching = walk_.branching, all_roots = static_cast<Word>(tree_.roots);
  const Word nodes = roots_are_a_level_ ? all_roots : roots.collisions * branching;
  switch (order_) {
    case Order::breadth:
      break;
    case Order::depth:
      if (infers(tree_)) return send_inferred(nodes);
      break;
    case Order::queue:
      const Word unused = counted_slots_ > 1 ? counted_slots_ * walk_.channels - all_roots : 0;
      const Word waiting = branching * (roots.collisions - roots.last_collisions);
      return routines_.queue(walk_, nodes, std::min(unused, waiting));
  }
  return routines_.walk(walk_, nodes);
}

// Returns the successes of all trees.
Word Recorder::record_singly(const Forest& forest, RunSums& run_sums) {
  const Count* root_successes = forest.root_successes();

  Word all_successes = 0;
  for (const Roots& roots : forest.roots()) {
    level_counts_[0] = roots.successes;
    if (counted_slots_ > 1) {
      std::copy_n(root_successes, counted_slots_, slot_counts_.begin());
      root_successes += counted_slots_;
    } else if (!in_bits_) {
      slot_counts_[0] = roots.successes;
    }
    const Walked walked = send(roots);
    const Word successes = roots.successes + walked.successes;
    const Word length = counted_slots_ + walked.slots;
    poll(length);
    run_sums.retries.add(level_counts_.data() + 1, walked.levels - (roots_are_a_level_ ? 1 : 0),
                         roots.contenders - level_counts_[0], roots.contenders);
    if (in_bits_) {
      const Word late = walked.successes - (roots_are_a_level_ ? ones(slot_bits_[0]) : 0);
      const Columns columns = run_sums.delay.open(length - 1, successes);
      run_sums.delay.close(
          routines_.tally(&slot_bits_[1], length - 1, walk_.channels, late, successes, columns));
    } else {
      run_sums.delay.add(slot_counts_.data() + 1, length - 1, successes - slot_counts_[0],
                         successes);
    }
    run_sums.length.add(length);
    all_successes += successes;
    if (successes < roots.contenders) {
      run_sums.outage.add(roots.contenders - successes, roots.contenders);
    }
  }
  return all_successes;
}

void Recorder::record(Forest& forest, RunSums& run_sums) {
  prepare(forest);
  Word successes = 0;
  const bool in_rows = in_bits_ && order_ == Order::breadth && !roots_are_a_level_;
  if (!in_rows || !record_batched(forest, run_sums, successes))
    successes = record_singly(forest, run_sums);
  NodeTotals node_totals = forest.node_totals();
  if (succeed_singly(tree_)) node_totals.successful = successes;
  run_sums.idle_nodes.add(node_totals.sent - node_totals.successful - node_totals.collided);
  run_sums.successful_nodes.add(node_totals.successful);
  run_sums.collided_nodes.add(node_totals.collided);
}

}  // namespace mpcta::detail::simulation
