// Puts the nodes of a forest in depth-first order without following any tree
// (docs/methods/simulation.md, "Sending"), so that no step waits for the one before.
//
// A slot is one node on one channel, and one frame on Q. The slots that come before it are those
// to its left in its own level, those of the levels *above* up to its ancestors, and those *below*
// the collisions to its left. Each kernel compiles its own copy.
#pragma once

#include <cstring>

#include "simulate/vector/kernels/bits.hpp"
#include "simulate/vector/kernels/history.hpp"
#include "simulate/vector/kernels/locate.hpp"
#include "simulate/vector/kernels/routines.hpp"

namespace mpcta::detail::simulation {
namespace {

// Writes the slots of a level and below it that come before each of its frames, and before its end.
// `deeper` has the same for the next level, whose frames are this one's collisions.
template <class Branching>
void count_below(const Level& level, Branching branching, Count slots_per_frame,
                 const Count* deeper, Count* below) {
  const Word *const collisions = level.collisions, size = level.size;
  Count slots = 0;
  Word first = 0;
  for (const Word step = 8 * branching; step <= longest_read && first + step <= size;
       first += step) {
    const Word bits = read(collisions, first, step);  // Eight narrow frames at a time.
    for (Word frame = 0; frame < 8; ++frame, slots += slots_per_frame) {
      *below++ = slots + deeper[ones(low_bits(bits, frame * branching))];
    }
    deeper += ones(bits);
  }
  for (; first < size; first += branching, slots += slots_per_frame) {
    *below++ = slots + *deeper;
    deeper += count(collisions, first, branching);
  }
  *below = slots + *deeper;
}

// Writes the value of each node of a level to its slot. Its frames have this `width`.
template <class Width>
void place_nodes(Level level, Width width, Places places, Byte* values) {
  constexpr Word at_once = 512;
  Count slots[at_once + 8];
  for (Word first = 0; first < level.size; first += at_once) {
    const Word size = level.size - first < at_once ? level.size - first : at_once;
    const Word found = locate(level, first, size, width, places, slots);
    if (level.decoded == nullptr) {
#pragma GCC unroll 8
      for (Word index = 0; index < found; ++index) values[slots[index]] = 1;
    } else {
#pragma GCC unroll 8
      for (Word index = 0; index < size; ++index)
        values[slots[index]] = level.decoded[first + index];
    }
  }
}

// The same for the successes of each frame.
template <class Branching>
void place_frames(Level level, Branching branching, Places places, Count* successes) {
  Word rank = 0;
  for (Word first = 0, frame = 0; first < level.size; first += branching, ++frame) {
    const Count before = places.above[frame] + static_cast<Count>(frame);
    successes[before + places.deeper[rank]] =
        static_cast<Count>(successes_in(level, first, branching));
    const Word end = rank + count(level.collisions, first, branching);
    do {  // Four at a time, since few frames have more collisions.
      for (Word spare = 0; spare < 4; ++spare) places.next_above[rank + spare] = before + 1;
    } while (branching > 4 && (rank += 4) < end);
    rank = end;
  }
}

template <class Branching>
void arrange_with(const Walk& walk, Branching branching, const Arrangement& arrangement) {
  const bool by_node = walk.channels == 1;
  const auto entries = [&](Word frames) { return frames + group; };
  const Level *const top = walk.levels, *const framed = top + (arrangement.has_roots ? 1 : 0);
  const Level *const end = top + walk.depth, &last = end[-1];

  // Nothing is below the last level, even where it has collisions.
  Count* deeper = arrangement.below;
  Word frames = count(last.collisions, 0, last.size);
  std::memset(deeper, 0, entries(frames) * sizeof(Count));
  for (const Level* level = end; level-- != framed; frames = level->size / branching) {
    Count* const below = deeper + entries(frames);
    count_below(*level, branching, by_node ? static_cast<Count>(branching) : 1, deeper, below);
    deeper = below;
  }

  Count *above = arrangement.above[0], *next_above = arrangement.above[1];
  std::memset(above, 0, entries(frames) * sizeof(Count));
  for (const Level* level = top; level != end; ++level) {
    if (level >= framed) {
      deeper -= entries(level == &last ? count(last.collisions, 0, last.size)
                                       : level[1].size / branching);
    }
    const Places places{above, deeper, next_above};
    if (level < framed) {
      place_nodes(*level, level->size, places, arrangement.node_values);
    } else if (by_node) {
      place_nodes(*level, branching, places, arrangement.node_values);
    } else {
      place_frames(*level, branching, places, arrangement.frame_successes);
    }
    next_above = above;
    above = places.next_above;
  }
}

inline void arrange(const Walk& walk, const Arrangement& arrangement) {
  if (walk.depth == 0) return;
  with_branching(walk.branching,
                 [&](auto branching) { arrange_with(walk, branching, arrangement); });
}

}  // namespace
}  // namespace mpcta::detail::simulation
