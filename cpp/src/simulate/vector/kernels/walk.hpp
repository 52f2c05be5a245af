// Sends one tree of a forest in each of the orders (docs/methods/simulation.md, "Sending").
//
// A level holds the nodes of all trees, tree after tree. A tree has Q nodes there for each of its
// collisions in the level before, so a walk only needs to know where the last tree's nodes ended.
// Each kernel compiles its own copy.
#pragma once

#include "simulate/vector/kernels/bits.hpp"
#include "simulate/vector/kernels/history.hpp"
#include "simulate/vector/kernels/routines.hpp"

namespace mpcta::detail::simulation {
namespace {

// Takes the next tree out of the levels. For each of its own it calls `send(level, first, nodes)`,
// which returns what was heard. The slots are left to the caller.
template <class Send>
Walked take_tree(const Walk& walk, Word nodes, Send send) {
  const Word branching = walk.branching;
  Count* level_counts = walk.level_counts;
  Word total = 0;
  for (Level *level = walk.levels, *end = level + walk.depth; nodes != 0 && level != end; ++level) {
    const Word first = level->next;
    level->next = first + nodes;
    const auto [successes, collisions] = send(*level, first, nodes);
    *level_counts++ = static_cast<Count>(successes);
    total += successes;
    nodes = collisions * branching;
  }
  return {0, static_cast<Count>(level_counts - walk.level_counts), static_cast<Count>(total)};
}

// Each level starts a new slot.
template <class History>
Walked level_by_level(const Walk& walk, Word first_nodes) {
  History history(walk);
  const Word wait = walk.wait;
  Walked walked = take_tree(walk, first_nodes, [&](const Level& level, Word first, Word nodes) {
    if (wait != 0 && (&level != walk.levels || !walk.has_roots)) history.wait(wait);
    return history.send(level, first, nodes);
  });
  walked.slots = history.finish();
  return walked;
}

// The levels say how many nodes the tree has, and `arrange` has put those in order.
inline Walked as_arranged(const Walk& walk, Word first_nodes) {
  Word all_nodes = 0;
  Walked walked = take_tree(walk, first_nodes, [&](const Level& level, Word first, Word nodes) {
    all_nodes += nodes;
    return Outcomes{successes_in(level, first, nodes), count(level.collisions, first, nodes)};
  });
  const Word first = walk.in_order->next;
  const auto slots_in = [&](auto history) {
    if (all_nodes != 0) history.send(*walk.in_order, first, all_nodes);
    return history.finish();
  };
  if (walk.channels == 1) {
    walked.slots =
        walk.slot_bits != nullptr ? slots_in(BitHistory(walk)) : slots_in(CountHistory(walk));
  } else if (all_nodes != 0) {
    walked.slots = all_nodes / walk.channels;
    std::memcpy(walk.slot_counts, walk.frame_successes + first, walked.slots * sizeof(Count));
  }
  walk.in_order->next += walked.slots;
  return walked;
}

inline Walked walk(const Walk& walk, Word nodes) {
  if (walk.depth_first) return as_arranged(walk, nodes);
  return walk.slot_bits != nullptr ? level_by_level<BitHistory>(walk, nodes)
                                   : level_by_level<CountHistory>(walk, nodes);
}

// A queue sends the nodes in breadth-first order too, but the next level fills up a level's last
// slot, as far as its parents went in earlier slots.
inline Walked queue(const Walk& walk, Word first_nodes, Word early) {
  CountHistory history(walk);
  Walked walked = take_tree(walk, first_nodes, [&](const Level& level, Word first, Word nodes) {
    const Outcomes head{history.send_early(level, first, early),
                        count(level.collisions, first, early)};
    const Outcomes rest =
        nodes > early ? history.send(level, first + early, nodes - early) : Outcomes{0, 0};
    const Word collisions = head.collisions + rest.collisions;
    const Word last = (nodes - early) % walk.channels,
               unused = last == 0 ? 0 : walk.channels - last;
    const Word waiting =
        walk.branching * (collisions - count(level.collisions, first + nodes - last, last));
    early = waiting < unused ? waiting : unused;
    return Outcomes{head.successes + rest.successes, collisions};
  });
  walked.slots = history.finish();
  return walked;
}

}  // namespace
}  // namespace mpcta::detail::simulation
