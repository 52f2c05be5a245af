// docs/methods/exact.md, "Panels".
// A panel is two registers. Six rows of sums, one input panel and one matrix entry fill all
// sixteen, so the inner loop does 24 fused multiply-adds for 14 loads.
#ifdef MPCTA_X86_KERNELS

#include <immintrin.h>

#include "exact/spectral/panel.hpp"

namespace mpcta::detail {
namespace {

// An entry of the matrix has `parts` numbers: one if real, two if complex.
template <std::size_t rows, std::size_t parts>
void multiply_tile(const double* matrix, std::size_t width, std::size_t inner, const Panel* input,
                   Panel* output) {
  __m256d real[rows] = {}, imag[rows] = {};
  for (std::size_t index = 0; index < inner; ++index) {
    const __m256d value_real = _mm256_load_pd(input[index].real);
    const __m256d value_imag = _mm256_load_pd(input[index].imag);
#pragma GCC unroll 6
    for (std::size_t row = 0; row < rows; ++row) {
      const double* entry = matrix + parts * (row * width + index);
      const __m256d entry_real = _mm256_set1_pd(entry[0]);
      real[row] = _mm256_fmadd_pd(entry_real, value_real, real[row]);
      imag[row] = _mm256_fmadd_pd(entry_real, value_imag, imag[row]);
      if constexpr (parts == 2) {
        const __m256d entry_imag = _mm256_set1_pd(entry[1]);
        real[row] = _mm256_fnmadd_pd(entry_imag, value_imag, real[row]);
        imag[row] = _mm256_fmadd_pd(entry_imag, value_real, imag[row]);
      }
    }
  }
#pragma GCC unroll 6
  for (std::size_t row = 0; row < rows; ++row) {
    _mm256_store_pd(output[row].real, real[row]);
    _mm256_store_pd(output[row].imag, imag[row]);
  }
}

// One complex row alone would wait on its two sums, so it keeps the four real products apart.
template <>
void multiply_tile<1, 2>(const double* matrix, std::size_t /*width*/, std::size_t inner,
                         const Panel* input, Panel* output) {
  __m256d ac = _mm256_setzero_pd(), ad = ac, bc = ac, bd = ac;
  for (std::size_t index = 0; index < inner; ++index) {
    const __m256d a = _mm256_set1_pd(matrix[2 * index]), b = _mm256_set1_pd(matrix[2 * index + 1]);
    const __m256d c = _mm256_load_pd(input[index].real), d = _mm256_load_pd(input[index].imag);
    ac = _mm256_fmadd_pd(a, c, ac);
    ad = _mm256_fmadd_pd(a, d, ad);
    bc = _mm256_fmadd_pd(b, c, bc);
    bd = _mm256_fmadd_pd(b, d, bd);
  }
  _mm256_store_pd(output->real, _mm256_sub_pd(ac, bd));
  _mm256_store_pd(output->imag, _mm256_add_pd(ad, bc));
}

template <std::size_t tile, std::size_t parts>
void multiply(const double* matrix, std::size_t width, std::size_t rows, std::size_t inner,
              const Panel* input, Panel* output) {
  if (tile > 1 && rows == 1) return multiply_tile<1, parts>(matrix, width, inner, input, output);
  for (; rows >= tile; rows -= tile, matrix += parts * tile * width, output += tile) {
    multiply_tile<tile, parts>(matrix, width, inner, input, output);
  }
  if constexpr (tile > 1) multiply<tile - 1, parts>(matrix, width, rows, inner, input, output);
}

void modulate(const Panel* first, const Panel* second, std::size_t count, Panel* output) {
  for (std::size_t index = 0; index < count; ++index) {
    const __m256d a = _mm256_load_pd(first[index].real), b = _mm256_load_pd(first[index].imag);
    const __m256d c = _mm256_load_pd(second[index].real), d = _mm256_load_pd(second[index].imag);
    _mm256_store_pd(output[index].real, _mm256_fmsub_pd(a, c, _mm256_mul_pd(b, d)));
    _mm256_store_pd(output[index].imag, _mm256_fmadd_pd(a, d, _mm256_mul_pd(b, c)));
  }
}

}  // namespace

PanelKernel avx2_panel_kernel() { return {multiply<6, 2>, multiply<6, 1>, modulate}; }

}  // namespace mpcta::detail

#endif
