// docs/methods/exact.md, "Panels".
// Plain loops over the lanes, which the compiler maps to whatever vectors the platform always has.
#include "exact/spectral/panel.hpp"

namespace mpcta::detail {
namespace {

template <bool complex>
void multiply(const double* matrix, std::size_t width, std::size_t rows, std::size_t inner,
              const Panel* input, Panel* output) {
  constexpr std::size_t parts = complex ? 2 : 1;
  for (std::size_t row = 0; row < rows; ++row) {
    Panel sum{};
    const double* entry = matrix + row * width * parts;
    for (std::size_t index = 0; index < inner; ++index, entry += parts) {
      const Panel& value = input[index];
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        double real = entry[0] * value.real[lane], imag = entry[0] * value.imag[lane];
        if constexpr (complex) {
          real -= entry[1] * value.imag[lane];
          imag += entry[1] * value.real[lane];
        }
        sum.real[lane] += real;
        sum.imag[lane] += imag;
      }
    }
    output[row] = sum;
  }
}

void modulate(const Panel* first, const Panel* second, std::size_t count, Panel* output) {
  for (std::size_t index = 0; index < count; ++index) {
    const Panel a = first[index], b = second[index];
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      output[index].real[lane] = a.real[lane] * b.real[lane] - a.imag[lane] * b.imag[lane];
      output[index].imag[lane] = a.real[lane] * b.imag[lane] + a.imag[lane] * b.real[lane];
    }
  }
}

}  // namespace

PanelKernel portable_panel_kernel() { return {multiply<true>, multiply<false>, modulate}; }

}  // namespace mpcta::detail
