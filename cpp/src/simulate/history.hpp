// The two ways to write down which slots of one tree had successes (docs/simulation.md, "Sending").
//
// Each has `send(level, first, nodes)`, which puts so many nodes of a level into new slots, leaves
// the rest of the last one unused, and returns their successes. Each kernel compiles its own copy.
#pragma once

#include <cstring>

#include "simulate/bits.hpp"
#include "simulate/routines.hpp"

namespace mpcta::detail::simulation {
namespace {

// The sum of `size` bytes of `decoded`. It may read a word past them.
inline Word sum_of_bytes(const Byte* bytes, Word size) {
  const auto sum_of = [](Word word) {
    constexpr Word even = 0x00ff00ff00ff00ff;
    return ((word + (word >> 8)) & even) * 0x0001000100010001 >> 48;  // A pair fits in a byte.
  };
  Word sum = 0;
  for (; size >= 8; size -= 8, bytes += 8) sum += sum_of(load_word(bytes));
  return size == 0 ? sum : sum + sum_of(low_bits(load_word(bytes), 8 * size));
}

// The contenders that succeed in so many nodes.
inline Word successes_in(const Level& level, Word first, Word nodes) {
  return level.decoded == nullptr ? count(level.successes, first, nodes)
                                  : sum_of_bytes(level.decoded + first, nodes);
}

// A bit for each channel, for narrow slots with at most one success to a node. It copies the
// bits of several slots at a time.
class BitHistory {
 public:
  explicit BitHistory(const Walk& walk)
      : walk_(walk),
        most_nodes_((walk.slots_for[longest_read + 1] - Word{1}) * walk.channels),
        out_(walk.slot_bits),
        filled_(walk.first_bit) {}

  Word send(const Level& level, Word first, Word nodes) {
    const Word* const bits = level.successes;
    Word successes = 0;
    for (; nodes > most_nodes_; first += most_nodes_, nodes -= most_nodes_) {
      successes += append(read(bits, first, most_nodes_), most_nodes_);
    }
    return successes + append(read(bits, first, nodes), nodes);
  }

  // Returns the slots, and writes the zeros that `Routines::tally` reads past them.
  Word finish() {
    const Word end[3] = {pending_, 0, 0};
    std::memcpy(out_, end, sizeof end);
    return slots_;
  }

 private:
  Word append(Word bits, Word nodes) {
    const Word slots = walk_.slots_for[nodes];
    pending_ |= bits << filled_;
    filled_ += slots * walk_.channels;
    slots_ += slots;
    std::memcpy(out_, &pending_, sizeof pending_);
    out_ += filled_ / 8;
    pending_ >>= filled_ / 8 * 8;
    filled_ %= 8;
    return ones(bits);
  }

  const Walk& walk_;
  Word most_nodes_;  // The whole slots of one read.
  Byte* out_;
  Word filled_;       // The bits in use of the byte at `out_`,
  Word pending_ = 0;  // and their values.
  Word slots_ = 0;
};

// A count for each slot, for any tree.
class CountHistory {
 public:
  explicit CountHistory(const Walk& walk)
      : start_(walk.slot_counts), out_(start_), channels_(walk.channels) {}

  Word send(Level level, Word first, Word nodes) {
    Word successes = 0;
    for (; nodes > channels_; first += channels_, nodes -= channels_) {
      successes += * out_++ = static_cast<Count>(successes_in(level, first, channels_));
    }
    return successes + (*out_++ = static_cast<Count>(successes_in(level, first, nodes)));
  }

  // The same for nodes that go on unused channels of the slot before.
  Word send_early(const Level& level, Word first, Word nodes) {
    const Word successes = successes_in(level, first, nodes);
    out_[-1] += static_cast<Count>(successes);
    return successes;
  }

  Word finish() const { return static_cast<Word>(out_ - start_); }

 private:
  Count *start_, *out_;
  Word channels_;
};

}  // namespace
}  // namespace mpcta::detail::simulation
