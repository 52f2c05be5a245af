// The recorder's part in depth-first order, and in the rules that leave nodes unsent
// (docs/simulation.md, "Sending").
#include <algorithm>

#include "simulate/bits.hpp"
#include "simulate/recorder.hpp"
#include "simulate/room.hpp"

namespace mpcta::detail::simulation {

// Fills `in_order_` with the nodes of all trees.
void Recorder::arrange(const Forest& forest) {
  walk_.in_order = &in_order_;
  in_order_.next = 0;
  if (walk_.depth == 0) return;
  const Level& last = walk_.levels[walk_.depth - 1];
  const Word left_over = routines_.count(last.collisions, 0, last.size);
  Word frames = left_over, most_frames = left_over;
  for (std::size_t level = roots_are_a_level_ ? 1 : 0; level < walk_.depth; ++level) {
    frames += walk_.levels[level].size / walk_.branching;
    most_frames = std::max(most_frames, walk_.levels[level].size / walk_.branching);
  }

  const Word nodes = forest.nodes(), groups = groups_for(nodes);
  const bool has_bytes = last.decoded != nullptr, by_node = walk_.channels == 1;
  Arrangement arrangement{
      roots_are_a_level_,
      room(below_, frames + 2 * group * walk_.depth),
      {room(above_[0], most_frames + group), room(above_[1], most_frames + group)},
      has_bytes || by_node ? room(node_values_, (groups + 1) * group) : nullptr,
      has_bytes ? nullptr : room(success_bits_, 2 * (groups + 1))};
  if (!has_bytes && !by_node) std::fill_n(arrangement.frame_bits, groups + 1, 0);
  routines_.arrange(walk_, arrangement);
  if (!has_bytes && by_node) {
    Word* const bits = arrangement.frame_bits;
    routines_.mark(arrangement.node_values, groups, 1, bits, bits + groups + 1);
  }
  in_order_.successes = arrangement.frame_bits;
  in_order_.decoded = has_bytes ? arrangement.node_values : nullptr;
}

// As `Routines::walk`, where nodes may be unsent. Such a node costs its contenders no
// attempt, so `level_counts_` goes by their retries. Its successes are those of the slot before.
Walked Recorder::send_inferred(Word nodes) {
  Count* const by_retries = level_counts_.data();
  std::fill_n(by_retries + 1, walk_.depth, 0);
  // For each collision of a level, the attempts of its contenders so far. Roots are one wide frame.
  Count *attempts = room(above_[0], 1), *next_attempts = above_[1].data(), most_attempts = 1;
  attempts[0] = roots_are_a_level_ ? 0 : 1;
  Word all_nodes = 0, width = roots_are_a_level_ ? nodes : walk_.branching;
  for (Level* level = walk_.levels; nodes != 0; ++level, width = walk_.branching) {
    const Word end = level->next + nodes, *const collisions = level->collisions;
    const Byte* const decoded = level->decoded;
    Word rank = 0;
    for (Word node = level->next, frame = 0; node < end; ++frame) {
      const Count before = attempts[frame];
      Count sent = 0, all = 0;
      for (const Word frame_end = node + width; node < frame_end; ++node) {
        const Count is_sent = Count{decoded[node] < unsent}, successes = decoded[node] % unsent;
        sent += is_sent * successes;
        all += successes;
        next_attempts[rank] = before + is_sent;
        rank += bit(collisions, node);
      }
      by_retries[before] += sent;
      if (before > 0) by_retries[before - 1] += all - sent;
      most_attempts = std::max(most_attempts, before + 1);
    }
    level->next = end;
    all_nodes += nodes;
    nodes = rank * walk_.branching;
    std::swap(attempts, next_attempts);
  }

  Word slots = 0;
  Count total = 0, in_slot = 0, *const counts = walk_.slot_counts;
  for (const Word end = in_order_.next + all_nodes; in_order_.next < end; ++in_order_.next) {
    const Byte value = in_order_.decoded[in_order_.next];
    const Count is_sent = Count{value < unsent};
    in_slot = (in_slot & (is_sent - 1)) + value % unsent;
    total += value % unsent;
    slots += is_sent;
    counts[slots - 1] = in_slot;  // The first node is always sent.
  }
  return {slots, most_attempts - (roots_are_a_level_ ? 0 : 1), total};
}

}  // namespace mpcta::detail::simulation
