// The simulator's inner loops. Each kernel has its own version of each, with the same results.
//
// Files with vector flags include this header, so it holds plain data and no inline code.
#pragma once

#include <cstddef>
#include <cstdint>

#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "the simulator reads words as bytes, least significant first"
#endif

namespace mpcta::detail::simulation {

using Byte = std::uint8_t;
using Count = std::uint32_t;
using Word = std::uint64_t;

constexpr std::size_t lanes = 8;   // Generators that run side by side. A step is a word from each.
constexpr std::size_t group = 64;  // Nodes handled at once: one for each byte of a step.
constexpr Word narrow = 8;         // A slot of up to this many channels is recorded in bits.

/// The states of `lanes` SFC64 generators (Doty-Humphrey's, as in NumPy), which share a counter.
struct Generators {
  Word a[lanes], b[lanes], c[lanes];
  Word counter;
};

/// One level of several trees, tree after tree, with a bit for each node.
struct Level {
  const Word* successes;
  const Word* collisions;
  Word next;  ///< The first node that no walk has taken yet.
};

/// What `walk` reads, and the history of one tree that it writes. Both start at level 1 and slot 1.
struct Walk {
  Level* levels;
  std::size_t depth;  ///< The size of `levels`. Collisions in the last have no children.
  Word branching;
  Word channels;
  bool depth_first;
  Byte slots_for[64];  ///< The slots that so many nodes take.
  Count* stack;        ///< Room for `branching * (depth + 1)` entries.

  Byte* slot_bits;      ///< If `channels <= narrow`: a bit for each channel, set for a success.
  Count* slot_counts;   ///< If not: the successes of each slot.
  Count* level_counts;  ///< The successes of each level.
};

struct Walked {
  Word slots;
  Count levels;
  Count successes;
};

/// Sums over trees of each tail T, of T * T, and (unless null) of T * the tree's total.
struct Columns {
  Word* tails;
  Word* squares;
  Word* products;
};

struct Routines {
  /// Writes `steps * lanes` random words.
  void (*draw)(Generators& generators, std::size_t steps, Word* words);

  /// The ones among `size` bits from bit `first` on. It may read a word past them.
  Word (*count)(const Word* bits, Word first, Word size);

  /// Splits each of `groups * group` nodes in two, and returns the largest child. Each group takes
  /// `rounds` steps of `coins`. In each, a node's byte decides for its next eight contenders,
  /// from the lowest bit up, and a one sends a contender to the first child.
  Byte (*halve)(const Byte* nodes, std::size_t groups, unsigned rounds, const Word* coins,
                Byte* children);

  /// Writes a word of `successes` and of `collisions` for each group of nodes, copies the nodes
  /// that collided to `kept`, and returns their number. It may write a group past them.
  std::size_t (*sift)(const Byte* nodes, std::size_t groups, Word* successes, Word* collisions,
                      Byte* kept);

  /// Takes the next tree, which has `collisions` in slot 0, from the levels.
  Walked (*walk)(const Walk& walk, Word collisions);

  /// Adds the tail before each slot of `Walk::slot_bits` to that slot's column, and returns the
  /// sum of these tails. `tail` is the first of them. The slots are rounded up
  /// to a multiple of eight.
  Word (*tally)(const Byte* slot_bits, Word slots, Word channels, Word tail, Word total,
                const Columns& columns);
};

extern const Routines portable_routines;
extern const Routines avx2_routines;
extern const Routines avx512_routines;

}  // namespace mpcta::detail::simulation
