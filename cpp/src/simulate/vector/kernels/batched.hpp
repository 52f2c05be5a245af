// Sends all trees of a forest together, one level at a time (docs/methods/simulation.md,
// "Sending").
//
// A walk of one small tree spends its time on guessing where the tree ends. Here the only loop is
// over the trees that have not ended. Each kernel compiles its own copy.
#pragma once

#include <cstring>

#include "simulate/vector/kernels/bits.hpp"
#include "simulate/vector/kernels/routines.hpp"

namespace mpcta::detail::simulation {
namespace {

// Slots of eight channels are whole bytes.
struct ByteSlots {
  static constexpr Word most_nodes = longest_read;
  Byte* bytes;

  // Writes the successes of so many nodes at `end`, and returns the end of their last slot.
  Word append(Word end, Word bits, Word nodes) const {
    std::memcpy(bytes + end / 8, &bits, sizeof bits);
    return (end + nodes + 7) / 8 * 8;
  }
};

struct BitSlots {
  explicit BitSlots(const Walk& walk)
      : most_nodes((walk.slots_for[longest_read + 1] - 1U) * walk.channels), bytes(walk.slot_bits) {
    for (Word nodes = 0; nodes <= longest_read; ++nodes) {
      bits_for[nodes] = static_cast<Byte>(walk.slots_for[nodes] * walk.channels);
    }
  }

  Word append(Word end, Word bits, Word nodes) const {
    const Word merged = bytes[end / 8] | bits << end % 8;
    std::memcpy(bytes + end / 8, &merged, sizeof merged);
    return end + bits_for[nodes];
  }

  Word most_nodes;  // The whole slots of one read.
  Byte* bytes;
  Byte bits_for[longest_read + 1];
};

// Sends one level of the trees from `going` to `end`, and returns the end of those that go on.
template <class Slots, class Branching>
MPCTA_APART Row** send_level(Level level, Slots slots, Branching branching, Row** going,
                             Row** end) {
  Word first = 0;
  Row** kept = going;
  for (; going != end; ++going) {
    Row& row = **going;
    Word nodes = row.collisions * branching;
    const auto send = [&](Word some) {
      const Word bits = read(level.successes, first, some);
      const Word collisions = ones(read(level.collisions, first, some));
      row.left -= static_cast<Count>(ones(bits));
      row.end = slots.append(row.end, bits, some);
      first += some;
      return static_cast<Count>(collisions);
    };
    Count collisions = 0;
    if (nodes <= slots.most_nodes) {
      collisions = send(nodes);
    } else {
      for (; nodes > slots.most_nodes; nodes -= slots.most_nodes)
        collisions += send(slots.most_nodes);
      collisions += send(nodes);
    }
    row.collisions = collisions;
    *kept = &row;
    kept += Word{collisions != 0};
  }
  return kept;
}

inline void batched(const Walk& walk, Row** going, std::size_t trees, const Columns& retries) {
  const BitSlots bit_slots(walk);
  Row** end = going + trees;
  for (std::size_t depth = 0; depth < walk.depth; ++depth) {
    Word tails = 0, squares = 0, products = 0;
#pragma GCC unroll 4
    for (Row** row = going; row != end; ++row) {
      const Word tail = (*row)->left;
      (*row)->retries += static_cast<Count>(tail);
      tails += tail;
      squares += tail * tail;
      if (retries.products != nullptr) products += tail * (*row)->contenders;
    }
    retries.tails[depth] = tails;
    retries.squares[depth] = squares;
    if (retries.products != nullptr) retries.products[depth] = products;
    for (Row** row = going; walk.wait != 0 && row != end; ++row)
      (*row)->end += walk.wait * walk.channels;
    const Level& level = walk.levels[depth];
    with_branching(walk.branching, [&](auto branching) {
      end = walk.channels == 8 ? send_level(level, ByteSlots{walk.slot_bits}, branching, going, end)
                               : send_level(level, bit_slots, branching, going, end);
    });
  }
}

}  // namespace
}  // namespace mpcta::detail::simulation
