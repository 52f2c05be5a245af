// The two ways to write down which slots of one tree had successes (docs/methods/simulation.md,
// "Sending").
//
// Each has `send(level, first, nodes)`, which puts so many nodes of a level into new slots, leaves
// the rest of the last one unused, and returns what was heard. Each kernel compiles its own copy.
#pragma once

#include <cstring>

#include "simulate/vector/kernels/bits.hpp"
#include "simulate/vector/kernels/routines.hpp"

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

// What was heard in some nodes.
struct Outcomes {
  Word successes, collisions;
};

// A bit for each channel, for narrow slots with at most one success to a node. It copies the bits
// of several slots at a time.
class BitHistory {
 public:
  explicit BitHistory(const Walk& walk)
      : slots_for_(walk.slots_for),
        channels_(walk.channels),
        most_nodes_((slots_for_[longest_read + 1] - 1U) * channels_),
        out_(walk.slot_bits),
        filled_(walk.first_bit) {}

  Outcomes send(const Level& level, Word first, Word nodes) {
    const Word *const successes = level.successes, *const collisions = level.collisions;
    Outcomes heard{0, 0};
    const auto send_some = [&](Word some) {
      const Word bits = read(successes, first, some);
      heard.collisions += ones(read(collisions, first, some));
      heard.successes += ones(bits);
      append(bits, some);
    };
    for (; nodes > most_nodes_; first += most_nodes_, nodes -= most_nodes_) send_some(most_nodes_);
    send_some(nodes);
    return heard;
  }

  void wait(Word slots) {
    for (; slots > 0; --slots) append(0, 1);
  }

  // Returns the slots, and writes the zeros that `Routines::tally` reads past them.
  Word finish() {
    const Word end[2] = {pending_, 0};
    std::memcpy(out_, end, sizeof end);
    return slots_;
  }

 private:
  void append(Word bits, Word nodes) {
    const Word slots = slots_for_[nodes];
    pending_ |= bits << filled_;
    filled_ += slots * channels_;
    slots_ += slots;
    std::memcpy(out_, &pending_, sizeof pending_);
    out_ += filled_ / 8;
    pending_ >>= filled_ / 8 * 8;
    filled_ %= 8;
  }

  const Byte* slots_for_;
  Word channels_;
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

  Outcomes send(Level level, Word first, Word nodes) {
    Outcomes heard{0, count(level.collisions, first, nodes)};
    const auto send_slot = [&](Word some) {
      heard.successes += * out_++ = static_cast<Count>(successes_in(level, first, some));
    };
    const Word channels = channels_;
    // The two usual cases have loops without tests.
    if (level.decoded == nullptr && channels <= longest_read) {
      for (; nodes > channels; first += channels, nodes -= channels) {
        heard.successes += * out_++ =
            static_cast<Count>(ones(read(level.successes, first, channels)));
      }
    }
    if (level.decoded != nullptr && channels == 1) {
      Count* const out = out_;
      for (Word node = 0; node < nodes; ++node)
        heard.successes += out[node] = level.decoded[first + node];
      out_ += nodes;
      return heard;
    }
    for (; nodes > channels; first += channels, nodes -= channels) send_slot(channels);
    send_slot(nodes);
    return heard;
  }

  // Puts nodes on unused channels of the slot before, and returns their successes.
  Word send_early(const Level& level, Word first, Word nodes) {
    if (nodes == 0) return 0;
    const Word successes = successes_in(level, first, nodes);
    out_[-1] += static_cast<Count>(successes);
    return successes;
  }

  void wait(Word slots) {
    for (; slots > 0; --slots) *out_++ = 0;
  }

  Word finish() const { return static_cast<Word>(out_ - start_); }

 private:
  Count *start_, *out_;
  Word channels_;
};

}  // namespace
}  // namespace mpcta::detail::simulation
