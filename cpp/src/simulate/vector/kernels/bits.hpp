// Reads and counts ranges of bits.
//
// Each kernel compiles this file, and those that build on it, with its own instructions. The
// unnamed namespace keeps the linker from sharing the copies.
#pragma once

#include <cstring>

#include "simulate/vector/kernels/routines.hpp"

// For a loop that needs every register.
#ifdef __GNUC__
#define MPCTA_APART [[gnu::noinline]]
#else
#define MPCTA_APART
#endif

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

inline Word low_bits(Word word, Word size) {
#if defined(__GNUC__) && defined(__BMI2__) && defined(__x86_64__)
  return __builtin_ia32_bzhi_di(word, size);  // Compilers do not always find it.
#else
  return word & ((Word{1} << size) - 1);
#endif
}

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

inline Word bit(const Word* bits, Word index) { return bits[index / 64] >> index % 64 & 1; }

// For each byte, a byte for each of its bits.
struct OnesOf {
  Word places[257] = {};  // Where its ones are: the shuffle that packs them. One more is read.
  Word before[256] = {};  // The ones below each bit.
  constexpr OnesOf() {
    constexpr Word each_byte = 0x0101010101010101;
    for (Word mask = 1; mask < 256; ++mask) {
      places[mask] = (places[mask / 2] + each_byte) << 8 * (mask % 2);
      before[mask] = (before[mask / 2] + mask % 2 * each_byte) << 8;
    }
  }
};
constexpr OnesOf ones_of;

// Calls `use` with the place of each one of `word`.
template <class Use>
void for_each_one(Word word, Use use) {
  for (; word != 0; word &= word - 1) {
#ifdef __GNUC__
    use(static_cast<Word>(__builtin_ctzll(word)));
#else
    use(ones(~word & (word - 1)));
#endif
  }
}

// Stands for the usual branching, so that the compiler knows it.
struct Two {
  constexpr operator Word() const { return 2; }
};

// Calls `use(branching)`, with `Two` if it is that.
template <class Use>
void with_branching(Word branching, Use use) {
  if (branching == 2) return use(Two{});
  use(branching);
}

inline Word groups_for(Word nodes) { return (nodes + group - 1) / group; }

}  // namespace
}  // namespace mpcta::detail::simulation
