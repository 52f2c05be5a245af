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

/// The table of `Multinomial`, for parts of 0 to `largest` contenders: where each starts, and its
/// entries.
struct MultinomialTable {
  Count first[8], ways[8];
  Count largest;
};

/// One level of several trees, tree after tree, with a bit or a byte for each node.
struct Level {
  Word* successes;   ///< Whether anyone succeeds in it. With a capture, it also collides.
  Word* collisions;  ///< Whether it is split.
  Byte* decoded;     ///< How many succeed in it; null where `successes` says all.
  Word size;
  Word next;  ///< The first node that no walk has taken yet.
};

/// Added to a node's `decoded` if skipping or cancellation leaves it unsent.
constexpr Byte unsent = 128;

/// The levels that a walk takes its trees from, and where it writes the history of each.
struct Walk {
  Level* levels;
  std::size_t depth;  ///< The size of `levels`. Collisions in the last have no children.
  bool depth_first;
  Level* in_order;               ///< Then the nodes of all levels, in the order of sending,
  const Count* frame_successes;  ///< or on Q channels the successes of their frames.
  Word branching;
  Word channels;
  Word wait;           ///< The idle slots before each level but the roots', for late feedback.
  bool has_roots;      ///< Whether the first level holds roots.
  Byte slots_for[64];  ///< The slots that so many nodes take.

  Byte* slot_bits;      ///< A bit for each channel of each slot, set for a success.
  Word first_bit;       ///< Where in its first byte that starts.
  Count* slot_counts;   ///< If `slot_bits` is null: the successes of each slot.
  Count* level_counts;  ///< The successes of each level.
};

/// What one tree took.
struct Walked {
  Word slots;
  Count levels;
  Count successes;
};

/// One of the trees that are sent together.
struct Row {
  Word end;  ///< Of its history so far, as a bit of `Walk::slot_bits`.
  Count contenders;
  Count left;        ///< Those that have not succeeded.
  Count collisions;  ///< In its latest level.
  Count retries;     ///< Of all its contenders.
};

/// What `arrange` reads and writes, beside the levels.
struct Arrangement {
  bool has_roots;     ///< Whether the first level holds roots, not frames.
  Count* below;       ///< Room for an entry for each frame, and `2 * group` more for each level.
  Count* above[2];    ///< Room for `group` more than the frames of any level.
  Byte* node_values;  ///< On one channel: zeros, for each node's `decoded` or success.
  Count* frame_successes;  ///< On Q channels.
};

/// Sums over trees of each tail T, of T * T, and (unless null) of T * the tree's total.
struct Columns {
  Word* tails;
  Word* squares;
  Word* products;
};

/// A bit for each of some nodes: whether the receiver would make that error there.
struct ErrorBits {
  Word lost, false_alarms, captured;
};

/// What the receiver made of some nodes.
struct Heard {
  Count collisions;  ///< Nodes that are to split.
  Count successful;  ///< Nodes whose contenders all succeed.
  Count decoded;     ///< Contenders that succeed.
  Count failed;      ///< Nodes in which some do not.
  Count shared;      ///< Nodes in which two or more send.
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

  /// Writes the place in that table of each node's next part, as `Random::below` finds it
  /// from 32 `bits`. Returns false if some bits may need replacing. It may round `size` up to
  /// eights.
  bool (*pick)(const MultinomialTable& table, const Byte* nodes, std::size_t size, const Word* bits,
               Count* places);

  /// For each group of nodes, writes a word of those that hold 1 to `capacity` contenders, and one
  /// of those that hold more.
  void (*mark)(const Byte* nodes, std::size_t groups, Byte capacity, Word* within, Word* beyond);

  /// Copies the `chosen` nodes to `kept`, which may be `nodes`, and returns their number. It may
  /// write a group past them.
  std::size_t (*pack)(const Byte* nodes, std::size_t groups, const Word* chosen, Byte* kept);

  /// Both at once for a capacity of 1: it marks, and packs the collisions.
  std::size_t (*sift)(const Byte* nodes, std::size_t groups, Word* successes, Word* collisions,
                      Byte* kept);

  /// Sends the next tree of the levels, which has so many `nodes` in the first: level by level, or
  /// as `arrange` has put it.
  Walked (*walk)(const Walk& walk, Word nodes);

  /// The same in queue order, where `early` of the nodes fill up the slot before.
  Walked (*queue)(const Walk& walk, Word nodes, Word early);

  /// Sends all trees of the levels, breadth first, into `slot_bits` that are zero. `going` lists
  /// those that have nodes there, and is used up. Writes a column of `retries` for each level.
  void (*batched)(const Walk& walk, Row** going, std::size_t trees, const Columns& retries);

  /// Puts all nodes of the levels in depth-first order.
  void (*arrange)(const Walk& walk, const Arrangement& arrangement);

  /// Adds the tail before each slot of `Walk::slot_bits` to that slot's column, and returns the
  /// sum of these tails. `tail` is the first of them. The slots are rounded up
  /// to a multiple of eight.
  Word (*tally)(const Byte* slot_bits, Word slots, Word channels, Word tail, Word total,
                const Columns& columns);

  /// For the stepper: hears up to 56 nodes, and writes who is left in each collision to `collided`,
  /// which may be `nodes`. It may read and write up to the next multiple of eight.
  Heard (*hear)(const Count* nodes, Count size, Count capacity, const ErrorBits& errors,
                Count* collided);
};

extern const Routines portable_routines;
extern const Routines avx2_routines;
extern const Routines avx512_routines;

}  // namespace mpcta::detail::simulation
