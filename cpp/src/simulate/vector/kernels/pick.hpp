// `Routines::pick`. Each kernel compiles its own copy, and those that have AVX2 take eight nodes at
// a time.
#pragma once

#ifdef __AVX2__
#include <immintrin.h>
#endif

#include <cstring>

#include "simulate/vector/kernels/routines.hpp"

namespace mpcta::detail::simulation {
namespace {

#ifdef __AVX2__
// Lemire's multiplication. It clears the lanes of `fair` whose bits may need replacing.
inline __m256i scaled(__m256i bits, __m256i bounds, __m256i& fair) {
  const __m256i even = _mm256_mul_epu32(bits, bounds);
  const __m256i odd = _mm256_mul_epu32(_mm256_srli_epi64(bits, 32), _mm256_srli_epi64(bounds, 32));
  const __m256i low = _mm256_blend_epi32(even, _mm256_slli_epi64(odd, 32), 0xaa);
  fair &= _mm256_cmpeq_epi32(_mm256_max_epu32(low, bounds), low);
  return _mm256_blend_epi32(_mm256_srli_epi64(even, 32), odd, 0xaa);
}
#endif

inline bool pick(const MultinomialTable& table, const Byte* nodes, std::size_t size,
                 const Word* bits, Count* places) {
#ifdef __AVX2__
  const auto load = [](const void* from) {
    return _mm256_loadu_si256(static_cast<const __m256i*>(from));
  };
  const __m256i firsts = load(table.first), all_ways = load(table.ways);
  const __m256i largest = _mm256_set1_epi32(static_cast<int>(table.largest));
  __m256i fair = _mm256_set1_epi32(-1);
  for (std::size_t node = 0; node < size; node += 8) {
    const __m128i bytes = _mm_loadl_epi64(reinterpret_cast<const __m128i*>(nodes + node));
    const __m256i part = _mm256_min_epu32(_mm256_cvtepu8_epi32(bytes), largest);
    const __m256i ways = _mm256_permutevar8x32_epi32(all_ways, part);
    const __m256i high = scaled(load(bits + node / 2), ways, fair);
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(places + node),
                        _mm256_add_epi32(high, _mm256_permutevar8x32_epi32(firsts, part)));
  }
  return _mm256_movemask_epi8(fair) == -1;
#else
  const Count largest = table.largest;
  for (std::size_t node = 0; node < size; ++node) {
    const Count part = nodes[node] < largest ? nodes[node] : largest, ways = table.ways[part];
    Count drawn = 0;
    std::memcpy(&drawn, reinterpret_cast<const Byte*>(bits) + node * sizeof drawn, sizeof drawn);
    const Word product = Word{drawn} * ways;
    if (static_cast<Count>(product) < ways) return false;
    places[node] = table.first[part] + static_cast<Count>(product >> 32);
  }
  return true;
#endif
}

}  // namespace
}  // namespace mpcta::detail::simulation
