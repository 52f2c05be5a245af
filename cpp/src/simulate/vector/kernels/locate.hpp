// The inner loop of arrange.hpp: the slots of a level's nodes, depth first on one channel. Each
// kernel compiles its own copy, and those that have AVX2 take eight nodes at a time.
#pragma once

#ifdef __AVX2__
#include <immintrin.h>
#endif

#include "simulate/vector/kernels/bits.hpp"
#include "simulate/vector/kernels/routines.hpp"

namespace mpcta::detail::simulation {
namespace {

// The counts that place the nodes of one level.
struct Places {
  const Count* above;   // For each frame.
  const Count* deeper;  // For each collision: the slots below those to its left.
  Count* next_above;    // Written for each collision.
};

// Writes the slots of the successes among `size` nodes from `first` on, which starts a group, and
// returns their number. In a level with `decoded`, it writes those of all nodes. It moves `places`
// past their collisions, and may write eight slots too many.
template <class Width>
Word locate(const Level& level, Word first, Word size, Width width, Places& places, Count* slots) {
  const auto* const collisions = reinterpret_cast<const Byte*>(level.collisions);
  const auto* const successes = reinterpret_cast<const Byte*>(level.successes);
  const Word all = level.decoded == nullptr ? 0 : 0xff;
  const Count *above = places.above + first / width, *const deeper = places.deeper;
  Count* const next_above = places.next_above;
  Word child = first % width, rank = 0, found = 0;
#ifdef __AVX2__
  const auto load = [](const Count* from) {
    return _mm256_loadu_si256(reinterpret_cast<const __m256i*>(from));
  };
  const auto store = [](Count* to, __m256i counts) {
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(to), counts);
  };
  const auto shuffle = [](__m256i counts, const Word& order) {
    const __m128i bytes = _mm_loadl_epi64(reinterpret_cast<const __m128i*>(&order));
    return _mm256_permutevar8x32_epi32(counts, _mm256_cvtepu8_epi32(bytes));
  };
  const auto all_of = [](Word value) { return _mm256_set1_epi32(static_cast<int>(value)); };
  // Division by a `width` of up to 64 is a multiplication. Roots are one wider frame, and all of
  // their `above` is 0.
  const Word inverse = width <= 64 ? 0xffff / width + 1 : 0, frames = 8 / width, rest = 8 % width;
  const __m256i steps = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
  __m256i nodes = _mm256_add_epi32(all_of(first), steps);
  for (Word byte = first / 8; 8 * byte < first + size; ++byte) {
    const Word collided = collisions[byte], wanted = successes[byte] | all;
    const __m256i frame =
        _mm256_mulhi_epu16(_mm256_add_epi32(all_of(child), steps), all_of(inverse));
    const __m256i before = _mm256_add_epi32(_mm256_permutevar8x32_epi32(load(above), frame), nodes);
    const __m256i own =
        _mm256_add_epi32(before, shuffle(load(deeper + rank), ones_of.before[collided]));
    store(slots + found, shuffle(own, ones_of.places[wanted]));
    store(next_above + rank,
          shuffle(_mm256_add_epi32(before, all_of(1)), ones_of.places[collided]));
    rank += ones(collided);
    found += ones(wanted);
    nodes = _mm256_add_epi32(nodes, all_of(8));
    const Word carry = Word{rest != 0 && child + rest >= width};
    above += frames + carry;
    child += rest - carry * width;
  }
#else
  for (Word node = first; node < first + size; ++node) {
    const Count before = *above + static_cast<Count>(node);
    slots[found] = before + deeper[rank];
    next_above[rank] = before + 1;
    rank += collisions[node / 8] >> node % 8 & 1;
    found += (successes[node / 8] | all) >> node % 8 & 1;
    const bool ends_frame = ++child == width;
    above += Word{ends_frame};
    child = ends_frame ? 0 : child;
  }
#endif
  places.deeper += rank;
  places.next_above += rank;
  return found;
}

}  // namespace
}  // namespace mpcta::detail::simulation
