// The recorder's part in depth-first order, and in the rules that leave nodes unsent
// (docs/methods/simulation.md, "Sending").
#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "simulate/vector/kernels/bits.hpp"
#include "simulate/vector/recorder.hpp"
#include "support/room.hpp"

namespace mpcta::detail::simulation {

namespace {

// Takes a tree's nodes from a level, adds their successes to `by_retries`, and returns the
// collisions. `retries` are those so far for each frame, and `next` gets them for each collision.
template <class Branching>
Word count_retries(Level& level, Word nodes, Branching branching, const Count* retries, Count* next,
                   Count* by_retries) {
  const Word first = std::exchange(level.next, level.next + nodes), *const collisions =
                                                                        level.collisions;
  const Byte* const decoded = level.decoded;
  Word rank = 0;
  for (Word frame = first; frame < first + nodes; frame += branching) {
    const Count before = *retries++;
    Count sent = decoded[frame], recovered = 0;  // The first child is always sent.
    next[rank] = before + 1;
    rank += bit(collisions, frame);
    for (Word child = 1; child < branching; ++child) {
      const Count value = decoded[frame + child], is_sent = Count{value < unsent};
      sent += value & (0 - is_sent);
      recovered += (value - unsent) & (is_sent - 1);
      next[rank] = before + is_sent;
      rank += bit(collisions, frame + child);
    }
    by_retries[before] += recovered;
    by_retries[before + 1] += sent;
  }
  return rank;
}

// Writes the successes of each slot of up to a piece of nodes, and returns the slots. Those of an
// unsent node go to the slot before, which exists, since a tree's first node is sent.
Word drop_unsent(const Routines& routines, const Byte* values, Word size, Count* counts) {
  std::array<Word, piece / group> sent, recovered, unused;
  std::array<Byte, piece + group> kept;
  const Word groups = groups_for(size), real = ~Word{0} >> (groups * group - size);
  routines.mark(values, groups, unsent - 1, unused.data(), sent.data());
  routines.mark(values, groups, unsent, unused.data(), recovered.data());
  for (Word index = 0; index < groups; ++index) sent[index] = ~sent[index];
  sent[groups - 1] &= real;
  recovered[groups - 1] &= real;
  const Word slots = routines.pack(values, groups, sent.data(), kept.data());
  std::copy_n(kept.begin(), slots, counts);
  for (Word index = 0; index < groups; counts += ones(sent[index++]), values += group) {
    for_each_one(recovered[index], [&](Word node) {
      (counts + ones(low_bits(sent[index], node)))[-1] += values[node] - unsent;
    });
  }
  return slots;
}

}  // namespace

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

  Arrangement arrangement{
      roots_are_a_level_,
      room(below_, frames + 2 * group * walk_.depth),
      {room(above_[0], most_frames + group), room(above_[1], most_frames + group)},
      nullptr,
      nullptr};
  if (walk_.channels > 1) {
    walk_.frame_successes = arrangement.frame_successes = room(frame_successes_, frames);
    return routines_.arrange(walk_, arrangement);
  }
  const Word groups = groups_for(forest.nodes()) + 1;
  Byte* const values = arrangement.node_values = room(node_values_, groups * group);
  std::fill_n(values, groups * group, 0);
  poll(forest.nodes());
  routines_.arrange(walk_, arrangement);
  Word* const bits = room(success_bits_, 2 * groups);  // Nobody heeds the collisions.
  in_order_ = {bits, bits + groups, last.decoded == nullptr ? nullptr : values, forest.nodes(), 0};
  if (last.decoded == nullptr) routines_.mark(values, groups, 1, bits, bits + groups);
}

// As `Routines::walk`, where nodes may be unsent. Such a node costs its contenders no attempt, so
// `level_counts_` goes by their retries. Its successes are those of the slot before.
Walked Recorder::send_inferred(Word nodes) {
  Count* const by_retries = level_counts_.data();
  std::fill_n(by_retries + 1, walk_.depth, 0);
  // For each collision of a level, the retries of its contenders so far.
  Count *retries = room(above_[0], 1), *next_retries = above_[1].data();
  retries[0] = 0;
  Word all_nodes = 0;
  Level* level = walk_.levels;
  if (roots_are_a_level_) {
    for (Word root = level->next; root < level->next + nodes; ++root)
      by_retries[0] += level->decoded[root];
    const Word collisions = routines_.count(level->collisions, level->next, nodes);
    std::fill_n(retries, collisions, 0);
    level++->next += all_nodes = nodes;
    nodes = collisions * walk_.branching;
  }
  Count levels = 0;
  for (; nodes != 0; ++level, ++levels, std::swap(retries, next_retries)) {
    all_nodes += nodes;
    with_branching(walk_.branching, [&](auto branching) {
      nodes =
          branching * count_retries(*level, nodes, branching, retries, next_retries, by_retries);
    });
  }

  poll(all_nodes);
  const Byte* const values =
      in_order_.decoded + std::exchange(in_order_.next, in_order_.next + all_nodes);
  Word slots = 0;
  for (Word first = 0; first < all_nodes; first += piece) {
    slots += drop_unsent(routines_, values + first, std::min<Word>(piece, all_nodes - first),
                         walk_.slot_counts + slots);
  }
  const Count total = std::accumulate(walk_.slot_counts, walk_.slot_counts + slots, Count{0});
  return {slots, levels + (roots_are_a_level_ ? 1 : 0), total};
}

}  // namespace mpcta::detail::simulation
