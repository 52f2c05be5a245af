// Puts the nodes of a forest in depth-first order without following any tree (docs/simulation.md,
// "Sending"), so that no step waits for the one before.
//
// A slot is one node on one channel, and one frame on Q. The slots that come before it are those
// to its left in its own level, those of the levels *above* up to its ancestors, and those *below*
// the collisions to its left. Each kernel compiles its own copy.
#pragma once

#include <cstring>

#include "simulate/bits.hpp"
#include "simulate/routines.hpp"

namespace mpcta::detail::simulation {
namespace {

// Writes the slots of a level and below it that come before each of its frames, and before its end.
// `deeper` has the same for the next level, whose frames are this one's collisions.
template <class Branching>
void count_below(const Level& level, Branching branching, Count slots_per_frame,
                 const Count* deeper, Count* below) {
  const Word *const collisions = level.collisions, size = level.size;
  Count slots = 0;
  for (Word first = 0; first < size; first += branching, slots += slots_per_frame) {
    *below++ = slots + *deeper;
    deeper += count(collisions, first, branching);
  }
  *below = slots + *deeper;
}

// The counts that place the nodes of one level.
struct Places {
  const Count* above;   // For each frame.
  const Count* deeper;  // For each collision, as `count_below` left it.
  Count* next_above;    // Written for each collision.
};

template <class Width>
void place_nodes(Level level, Width width, Places places, Byte* values) {
  Word rank = 0;  // The collisions to the left.
  for (Word first = 0; first < level.size; first += width) {
    const Count above = *places.above++;
    for (Word node = first; node < first + width; ++node) {
      const Count before = above + static_cast<Count>(node);
      values[before + places.deeper[rank]] = level.decoded != nullptr
                                                 ? level.decoded[node]
                                                 : static_cast<Byte>(bit(level.successes, node));
      places.next_above[rank] = before + 1;
      rank += bit(level.collisions, node);
    }
  }
}

inline void place_frames(Level level, Word branching, Places places,
                         const Arrangement& arrangement) {
  auto* const bytes = reinterpret_cast<Byte*>(arrangement.frame_bits);
  Word rank = 0;
  for (Word first = 0, frame = 0; first < level.size; first += branching, ++frame) {
    const Count before = places.above[frame] + static_cast<Count>(frame);
    const Word place = (before + places.deeper[rank]) * branching;
    if (level.decoded != nullptr) {
      std::memcpy(arrangement.node_values + place, level.decoded + first, branching);
    }
    for (Word child = 0; level.decoded == nullptr && child < branching; child += 8) {
      const Word size = branching - child < 8 ? branching - child : 8, start = place + child;
      const Word bits = read(level.successes, first + child, size) << start % 8;
      bytes[start / 8] |= static_cast<Byte>(bits);
      bytes[start / 8 + 1] |= static_cast<Byte>(bits >> 8);
    }
    const Word end = rank + count(level.collisions, first, branching);
    do {  // Four at a time, since few frames have more collisions.
      for (Word spare = 0; spare < 4; ++spare) places.next_above[rank + spare] = before + 1;
    } while ((rank += 4) < end);
    rank = end;
  }
}

// Stands for a branching that the compiler knows.
struct Two {
  constexpr operator Word() const { return 2; }  // NOLINT(google-explicit-constructor)
};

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
      place_frames(*level, branching, places, arrangement);
    }
    next_above = above;
    above = places.next_above;
  }
}

inline void arrange(const Walk& walk, const Arrangement& arrangement) {
  if (walk.depth == 0) return;
  if (walk.branching == 2) return arrange_with(walk, Two{}, arrangement);
  arrange_with(walk, walk.branching, arrangement);
}

}  // namespace
}  // namespace mpcta::detail::simulation
