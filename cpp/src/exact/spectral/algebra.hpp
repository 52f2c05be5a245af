// docs/exact.md, "Panels".
// Panels, and the kernel that works on them, in the types that the rest of the engine uses.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include <mpcta/execution.hpp>

#include "exact/spectral/panel.hpp"
#include "support/precise.hpp"

namespace mpcta::detail {

using Panels = std::vector<Panel>;

/// Makes room in a buffer. Shrinking it between uses would only have it cleared again.
template <class Value>
void grow(std::vector<Value>& buffer, std::size_t size) {
  if (buffer.size() < size) buffer.resize(size);
}

inline Complex lane_of(const Panel& panel, std::size_t lane) {
  return {panel.real[lane], panel.imag[lane]};
}

inline void set_lane(Panel& panel, std::size_t lane, Complex value) {
  panel.real[lane] = value.real();
  panel.imag[lane] = value.imag();
}

inline void add(Panel& sum, const Panel& term, double factor = 1) {
  for (std::size_t lane = 0; lane < lanes; ++lane) {
    sum.real[lane] += factor * term.real[lane];
    sum.imag[lane] += factor * term.imag[lane];
  }
}

/// At least the sum of the absolute values in any one lane.
inline double magnitude(const Panel* panels, std::size_t count = 1) {
  double sums[lanes] = {};
  for (std::size_t index = 0; index < count; ++index) {
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      sums[lane] += std::abs(panels[index].real[lane]) + std::abs(panels[index].imag[lane]);
    }
  }
  return std::max(std::max(sums[0], sums[1]), std::max(sums[2], sums[3]));
}

class Algebra {
 public:
  explicit Algebra([[maybe_unused]] Kernel kernel) {
#ifdef MPCTA_X86_KERNELS
    if (kernel != Kernel::portable) kernel_ = avx2_panel_kernel();
#endif
  }

  /// output = matrix * input, for a row-major matrix of `rows` by `inner`.
  void multiply(const std::vector<Complex>& matrix, std::size_t rows, std::size_t inner,
                const Panel* input, Panel* output) const {
    kernel_.multiply(reinterpret_cast<const double*>(matrix.data()), rows, inner, input, output);
  }

  void multiply(const std::vector<double>& matrix, std::size_t rows, std::size_t inner,
                const Panel* input, Panel* output) const {
    kernel_.multiply_real(matrix.data(), rows, inner, input, output);
  }

  Panel dot(const std::vector<Complex>& weights, const Panel* input) const {
    Panel sum;
    multiply(weights, 1, weights.size(), input, &sum);
    return sum;
  }

  void modulate(const Panel* first, const Panel* second, std::size_t count, Panel* output) const {
    kernel_.modulate(first, second, count, output);
  }

 private:
  PanelKernel kernel_ = portable_panel_kernel();
};

}  // namespace mpcta::detail
