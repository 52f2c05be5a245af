// The very source of the simulator's AVX-512 kernel, over SIMDe's emulated intrinsics.
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wpsabi"  // Vectors are only passed within this file.
#endif

#define SIMDE_NO_NATIVE
#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>

#include <array>
#include <cstdint>

#ifndef _mm512_mask_compress_epi8
// SIMDe 0.7 lacks it. The chosen bytes move to the front, and the rest come from `source`.
// NOLINTNEXTLINE(bugprone-reserved-identifier)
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

#define MPCTA_EMULATED_INTRINSICS
#define avx512_routines emulated_avx512_routines
#include "simulate/kernel_avx512.cpp"  // NOLINT(bugprone-suspicious-include)
