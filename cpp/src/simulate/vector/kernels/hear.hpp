// `Routines::hear`: the stepper's receiver. Each kernel compiles its own copy, and those that have
// AVX2 take eight nodes at a time.
#pragma once

#ifdef __AVX2__
#include <immintrin.h>
#endif

#include "simulate/vector/kernels/bits.hpp"
#include "simulate/vector/kernels/routines.hpp"

namespace mpcta::detail::simulation {
namespace {

// No branch depends on a node.
inline Heard hear_singly(const Count* nodes, Count size, Count capacity, const ErrorBits& errors,
                         Count* collided) {
  Heard heard{};
  for (Count index = 0; index < size; ++index) {
    const auto error = [index](Word bits) { return static_cast<Count>(bits >> index & 1); };
    const Count node = nodes[index], crowded = Count{node > capacity}, empty = Count{node == 0};
    const Count collides =
        crowded | (empty & error(errors.false_alarms)) | (~empty & error(errors.lost));
    const Count decoded = (node & (collides - 1)) | (crowded & error(errors.captured));
    collided[heard.collisions] = node - decoded;
    heard.collisions += collides;
    heard.successful += ~(collides | empty) & 1;
    heard.decoded += decoded;
    heard.failed += collides & ~empty;
    heard.shared += Count{node > 1};
  }
  return heard;
}

inline Heard hear(const Count* nodes, Count size, Count capacity, const ErrorBits& errors,
                  Count* collided) {
#ifdef __AVX2__
  const auto eight_from = [nodes](Word first) {
    return _mm256_loadu_si256(reinterpret_cast<const __m256i*>(nodes + first));
  };
  Word used = 0, shared = 0, crowded = 0, first = 0;
  do {
    const auto above = [&](Count most) {
      const __m256i bound = _mm256_set1_epi32(static_cast<int>(most));
      const __m256 is_above = _mm256_castsi256_ps(_mm256_cmpgt_epi32(eight_from(first), bound));
      return Word{static_cast<Count>(_mm256_movemask_ps(is_above))} << first;
    };
    used |= above(0), shared |= above(1), crowded |= above(capacity);
  } while ((first += 8) < size);
  const Word collides =
      low_bits(crowded | (used & errors.lost) | (~used & errors.false_alarms), size);
  const Word successful = low_bits(used & ~collides, size);
  const Word captured = crowded & collides & errors.captured;
  Word decoded = ones(successful);
  for_each_one(successful & shared, [&](Word node) { decoded += nodes[node] - 1; });

  Word collisions = first = 0;
  do {
    const Word chosen = collides >> first & 0xff;
    const __m256i order = _mm256_cvtepu8_epi32(
        _mm_loadl_epi64(reinterpret_cast<const __m128i*>(ones_of.places + chosen)));
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(collided + collisions),
                        _mm256_permutevar8x32_epi32(eight_from(first), order));
    collisions += ones(chosen);
  } while ((first += 8) < size);
  for_each_one(captured, [&](Word node) { --collided[ones(low_bits(collides, node))], ++decoded; });
  const auto count_of = [](Word bits) { return static_cast<Count>(ones(bits)); };
  return {static_cast<Count>(collisions), count_of(successful), static_cast<Count>(decoded),
          count_of(collides & used), count_of(low_bits(shared, size))};
#else
  return hear_singly(nodes, size, capacity, errors, collided);
#endif
}

}  // namespace
}  // namespace mpcta::detail::simulation
