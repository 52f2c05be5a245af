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
    heard.failed += node - decoded;
    heard.shared += Count{node > 1};
  }
  return heard;
}

inline Heard hear(const Count* nodes, Count size, Count capacity, const ErrorBits& errors,
                  Count* collided) {
#ifdef __AVX2__
  const __m256i places = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7), zero = _mm256_setzero_si256();
  const auto each = [](Word value) { return _mm256_set1_epi32(static_cast<int>(value)); };
  const auto bits_of = [](__m256i lanes_set) {
    return static_cast<Word>(_mm256_movemask_ps(_mm256_castsi256_ps(lanes_set)));
  };
  __m256i decoded = zero, failed = zero;
  Word collisions = 0, successful = 0, shared = 0;
  for (Count first = 0; first < size; first += 8) {
    const auto error = [&](Word bits) {
      return _mm256_srai_epi32(
          _mm256_sllv_epi32(each(bits >> first), _mm256_sub_epi32(each(31), places)), 31);
    };
    const __m256i is_sent = _mm256_cmpgt_epi32(each(size - first), places);
    const __m256i node =
        _mm256_loadu_si256(reinterpret_cast<const __m256i*>(nodes + first)) & is_sent;
    const __m256i crowded = _mm256_cmpgt_epi32(node, each(capacity)),
                  empty = _mm256_cmpeq_epi32(node, zero);
    const __m256i collides =
        crowded | (empty & error(errors.false_alarms) & is_sent) | (~empty & error(errors.lost));
    const __m256i through = (node & ~collides) | (crowded & error(errors.captured) & each(1));
    const __m256i left = _mm256_sub_epi32(node, through);
    const Word chosen = bits_of(collides);
    const __m256i order = _mm256_cvtepu8_epi32(
        _mm_loadl_epi64(reinterpret_cast<const __m128i*>(ones_of.places + chosen)));
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(collided + collisions),
                        _mm256_permutevar8x32_epi32(left, order));
    collisions += ones(chosen);
    successful += 8 - ones(bits_of(collides | empty));
    shared += ones(bits_of(_mm256_cmpgt_epi32(node, each(1))));
    decoded = _mm256_add_epi32(decoded, through);
    failed = _mm256_add_epi32(failed, left);
  }
  const __m256i pairs = _mm256_hadd_epi32(decoded, failed);
  const __m128i halves =
      _mm_add_epi32(_mm256_castsi256_si128(pairs), _mm256_extracti128_si256(pairs, 1));
  const auto sums = static_cast<Word>(_mm_cvtsi128_si64(_mm_hadd_epi32(halves, halves)));
  return {static_cast<Count>(collisions), static_cast<Count>(successful), static_cast<Count>(sums),
          static_cast<Count>(sums >> 32), static_cast<Count>(shared)};
#else
  return hear_singly(nodes, size, capacity, errors, collided);
#endif
}

}  // namespace
}  // namespace mpcta::detail::simulation
