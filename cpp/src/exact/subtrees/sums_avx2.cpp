// A set of lanes is two registers. The shorter loop keeps several sums, so as not to wait on one.
#ifdef MPCTA_X86_KERNELS

#include <immintrin.h>

#include "exact/subtrees/sums.hpp"

namespace mpcta::detail::subtrees {
namespace {

constexpr std::int64_t ways = 4;

const __m256d* parts(const Lanes* lanes) { return reinterpret_cast<const __m256d*>(lanes); }
__m256d* parts(Lanes* lanes) { return reinterpret_cast<__m256d*>(lanes); }

void weigh(const double* weights, const Lanes* first, std::int64_t count, Lanes* sum) {
  __m256d real[ways] = {}, imag[ways] = {};
  const auto add = [&](std::int64_t way, std::int64_t index) {
    const __m256d weight = _mm256_set1_pd(weights[index]);
    real[way] = _mm256_fmadd_pd(weight, parts(first)[2 * index], real[way]);
    imag[way] = _mm256_fmadd_pd(weight, parts(first)[2 * index + 1], imag[way]);
  };
  std::int64_t index = 0;
  for (; index + ways <= count; index += ways) {
#pragma GCC unroll 4
    for (std::int64_t way = 0; way < ways; ++way) add(way, index + way);
  }
  for (; index < count; ++index) add(0, index);
  parts(sum)[0] = (real[0] + real[1]) + (real[2] + real[3]);
  parts(sum)[1] = (imag[0] + imag[1]) + (imag[2] + imag[3]);
}

void convolve(const double* weights, const Lanes* first, const Lanes* second, std::int64_t count,
              Lanes* sum) {
  __m256d real = _mm256_setzero_pd(), imag = real;
  for (std::int64_t index = 0; index < count; ++index) {
    const __m256d a = parts(first)[2 * index], b = parts(first)[2 * index + 1];
    const __m256d c = parts(second)[-2 * index], d = parts(second)[1 - 2 * index];
    const __m256d weight = _mm256_set1_pd(weights[index]);
    real = _mm256_fmadd_pd(weight, _mm256_fmsub_pd(a, c, b * d), real);
    imag = _mm256_fmadd_pd(weight, _mm256_fmadd_pd(a, d, b * c), imag);
  }
  parts(sum)[0] = real;
  parts(sum)[1] = imag;
}

}  // namespace

Sums avx2_sums() { return {weigh, convolve}; }

}  // namespace mpcta::detail::subtrees

#endif
