// The very source of the simulator's AVX-512 kernel, over SIMDe's emulated intrinsics.
#pragma GCC diagnostic ignored "-Wpsabi"  // Vectors are only passed within this file.

#define SIMDE_NO_NATIVE
#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>

template <class Lane, class Operation>
static __m512i each_lane(__m512i first, __m512i second, Operation operation) {
  std::array<Lane, 64 / sizeof(Lane)> left{}, right{};
  _mm512_storeu_si512(left.data(), first);
  _mm512_storeu_si512(right.data(), second);
  for (std::size_t lane = 0; lane < left.size(); ++lane) {
    left[lane] = static_cast<Lane>(operation(left[lane], right[lane]));
  }
  return _mm512_loadu_si512(left.data());
}

// The processor wraps these round. SIMDe's overflow signed integers, which UBSan rejects.
#undef _mm512_add_epi64
#undef _mm512_add_epi8
#undef _mm512_sub_epi8
// NOLINTBEGIN(bugprone-reserved-identifier)
#define _mm512_add_epi64(first, second) each_lane<std::uint64_t>(first, second, std::plus())
#define _mm512_add_epi8(first, second) each_lane<std::uint8_t>(first, second, std::plus())
#define _mm512_sub_epi8(first, second) each_lane<std::uint8_t>(first, second, std::minus())

#ifndef _mm512_mask_compress_epi8
// SIMDe 0.7 lacks it. The chosen bytes move to the front, and the rest come from `source`.
static __m512i _mm512_mask_compress_epi8(__m512i source, std::uint64_t mask, __m512i values) {
  std::array<std::uint8_t, 64> from{}, to{};
  _mm512_storeu_si512(from.data(), values);
  _mm512_storeu_si512(to.data(), source);
  for (unsigned place = 0, size = 0; place < 64; ++place) {
    if ((mask >> place & 1) != 0) to[size++] = from[place];
  }
  return _mm512_loadu_si512(to.data());
}
#endif
// NOLINTEND(bugprone-reserved-identifier)

#define MPCTA_EMULATED_INTRINSICS
#define avx512_routines emulated_avx512_routines
#include "simulate/vector/kernels/kernel_avx512.cpp"  // NOLINT(bugprone-suspicious-include)
