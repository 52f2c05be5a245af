// docs/methods/exact.md, "Panels".
// Four complex numbers side by side, one for each of four modes, and the loops over them.
// The vector kernel includes this file, so it must define no function.
#pragma once

#include <cstddef>

namespace mpcta::detail {

inline constexpr std::size_t lanes = 4;

struct alignas(32) Panel {
  double real[lanes];
  double imag[lanes];
};

struct PanelKernel {
  /// output = matrix * input, for a row-major matrix of interleaved real and imaginary parts.
  /// It uses the first `inner` of the `width` entries in each row.
  void (*multiply)(const double* matrix, std::size_t width, std::size_t rows, std::size_t inner,
                   const Panel* input, Panel* output);
  /// The same for a real matrix.
  void (*multiply_real)(const double* matrix, std::size_t width, std::size_t rows,
                        std::size_t inner, const Panel* input, Panel* output);
  /// output[i] = first[i] * second[i], which may be in place.
  void (*modulate)(const Panel* first, const Panel* second, std::size_t count, Panel* output);
};

PanelKernel portable_panel_kernel();
PanelKernel avx2_panel_kernel();

}  // namespace mpcta::detail
