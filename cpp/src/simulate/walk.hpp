// Puts the nodes of one tree into slots, in breadth-first or depth-first order.
//
// Both orders meet the nodes of a level from left to right, so a cursor for each level is all the
// state they need. Each kernel compiles this file with its own population count; the unnamed
// namespace keeps the linker from sharing the copies.
#pragma once

#include <cstring>

#include "simulate/routines.hpp"

namespace mpcta::detail::simulation {
namespace {

constexpr Word longest_read = 56;  // The bits that one load holds, wherever in a byte they start.

inline Word ones(Word word) {
#if defined(__GNUC__) && (defined(__POPCNT__) || defined(__aarch64__))
  return static_cast<Word>(__builtin_popcountll(word));
#else
  word -= (word >> 1) & 0x5555555555555555;
  word = (word & 0x3333333333333333) + ((word >> 2) & 0x3333333333333333);
  return (((word + (word >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101) >> 56;
#endif
}

inline Word load_word(const Byte* bytes) {
  Word word;
  std::memcpy(&word, bytes, sizeof word);
  return word;
}

inline Word low_bits(Word word, Word size) { return word & ((Word{1} << size) - 1); }

inline Word read(const Word* bits, Word first, Word size) {
  return low_bits(load_word(reinterpret_cast<const Byte*>(bits) + first / 8) >> first % 8, size);
}

inline Word count(const Word* bits, Word first, Word size) {
  if (size <= longest_read) return ones(read(bits, first, size));
  const Word end = first + size;
  Word sum =
      ones(low_bits(bits[end / 64], end % 64)) - ones(low_bits(bits[first / 64], first % 64));
  for (Word index = first / 64; index < end / 64; ++index) sum += ones(bits[index]);
  return sum;
}

// Records narrow slots, several at a time. Unused channels and the end are filled with zeros.
class BitWriter {
 public:
  explicit BitWriter(const Walk& walk)
      : out_(walk.slot_bits), slots_for_(walk.slots_for), channels_(walk.channels) {}

  Word most_nodes() const { return (slots_for_[longest_read + 1] - Word{1}) * channels_; }
  Word slots() const { return slots_; }

  // Returns the successes among the nodes.
  Word add(const Word* successes, Word first, Word nodes) {
    const Word bits = read(successes, first, nodes), slots = slots_for_[nodes];
    pending_ |= bits << filled_;
    filled_ += slots * channels_;
    slots_ += slots;
    std::memcpy(out_, &pending_, sizeof pending_);
    out_ += filled_ / 8;
    pending_ >>= filled_ & longest_read;
    filled_ %= 8;
    return ones(bits);
  }

  void finish() {
    const Word end[2] = {pending_, 0};
    std::memcpy(out_, end, sizeof end);
  }

 private:
  Byte* out_;
  const Byte* slots_for_;
  Word channels_, slots_ = 0, pending_ = 0, filled_ = 0;
};

// Records wide slots, one at a time.
class CountWriter {
 public:
  explicit CountWriter(const Walk& walk) : out_(walk.slot_counts), channels_(walk.channels) {}

  Word most_nodes() const { return channels_; }
  Word slots() const { return slots_; }

  Word add(const Word* successes, Word first, Word nodes) {
    return out_[slots_++] = static_cast<Count>(count(successes, first, nodes));
  }

  void finish() {}

 private:
  Count* out_;
  Word channels_, slots_ = 0;
};

template <class Writer>
Walked breadth_first(const Walk& walk, Word collisions) {
  Writer writer(walk);
  const Word most = writer.most_nodes();
  Count depth = 0, total = 0;
  for (; collisions != 0 && depth < walk.depth; ++depth) {
    Level& level = walk.levels[depth];
    Word first = level.next, nodes = collisions * walk.branching, successes = 0;
    level.next += nodes;
    collisions = count(level.collisions, first, nodes);
    for (; nodes > most; first += most, nodes -= most) {
      successes += writer.add(level.successes, first, most);
    }
    successes += writer.add(level.successes, first, nodes);
    total += walk.level_counts[depth] = static_cast<Count>(successes);
  }
  writer.finish();
  return {writer.slots(), depth, total};
}

// A slot is one node or one whole frame. The stack holds the level of each slot that must wait.
template <class Writer>
Walked depth_first(const Walk& walk, Word collisions) {
  Writer writer(walk);
  const Word channels = walk.channels, slots_per_frame = channels == 1 ? walk.branching : 1;
  Level* const levels = walk.levels;
  Count *const bottom = walk.stack, *top = bottom, *const level_counts = walk.level_counts;
  const std::size_t most = walk.depth;
  std::memset(level_counts, 0, most * sizeof(Count));
  Count deepest = 0, total = 0;
  for (Count depth = 0;;) {
    if (collisions != 0 && depth < most) {
      const Word waiting = collisions * slots_per_frame - 1;
      top[0] = depth;
      for (Word slot = 1; slot < waiting; ++slot) top[slot] = depth;
      top += waiting;
    } else if (top != bottom) {
      depth = *--top;
    } else {
      break;
    }
    Level& level = levels[depth];
    const Word first = level.next;
    level.next += channels;
    collisions = count(level.collisions, first, channels);
    const auto successes = static_cast<Count>(writer.add(level.successes, first, channels));
    level_counts[depth++] += successes;
    total += successes;
    deepest = depth > deepest ? depth : deepest;
  }
  writer.finish();
  return {writer.slots(), deepest, total};
}

inline Walked walk(const Walk& walk, Word collisions) {
  if (walk.depth_first) {
    return walk.channels <= narrow ? depth_first<BitWriter>(walk, collisions)
                                   : depth_first<CountWriter>(walk, collisions);
  }
  return walk.channels <= narrow ? breadth_first<BitWriter>(walk, collisions)
                                 : breadth_first<CountWriter>(walk, collisions);
}

}  // namespace
}  // namespace mpcta::detail::simulation
