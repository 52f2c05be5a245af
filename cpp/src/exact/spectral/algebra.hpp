// docs/methods/exact.md, "Panels".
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

inline void add(Panel& sum, const Panel& term, Complex factor) {
  Panel total;  // Apart from both, so that the loop is vectorised.
  for (std::size_t lane = 0; lane < lanes; ++lane) {
    set_lane(total, lane, lane_of(sum, lane) + times(factor, lane_of(term, lane)));
  }
  sum = total;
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

/// The places from `start` up to, but not including, `end`.
struct Span {
  std::size_t start;
  std::size_t end;

  std::size_t size() const { return end - start; }
};

/// What is left of `span` once each end has lost panels whose magnitudes add up to `budget`.
inline Span trimmed(const Panel* panels, Span span, double budget) {
  for (double lost = 0; span.size() > 0; ++span.start) {
    lost += magnitude(panels + span.start);
    if (lost > budget) break;
  }
  for (double lost = 0; span.size() > 0; --span.end) {
    lost += magnitude(panels + span.end - 1);
    if (lost > budget) break;
  }
  return span;
}

class Algebra {
 public:
  explicit Algebra([[maybe_unused]] Kernel kernel) {
#ifdef MPCTA_X86_KERNELS
    if (kernel != Kernel::portable) kernel_ = avx2_panel_kernel();
#endif
  }

  /// output = matrix * input, for `rows` of a row-major matrix with `width` columns, and only the
  /// `inner` places of the input.
  void multiply(const std::vector<Complex>& matrix, std::size_t width, Span rows, Span inner,
                const Panel* input, Panel* output) const {
    const Complex* corner = matrix.data() + rows.start * width + inner.start;
    kernel_.multiply(reinterpret_cast<const double*>(corner), width, rows.size(), inner.size(),
                     input + inner.start, output + rows.start);
  }

  void multiply(const std::vector<double>& matrix, std::size_t width, Span rows, Span inner,
                const Panel* input, Panel* output) const {
    kernel_.multiply_real(matrix.data() + rows.start * width + inner.start, width, rows.size(),
                          inner.size(), input + inner.start, output + rows.start);
  }

  Panel dot(const std::vector<Complex>& weights, Span inner, const Panel* input) const {
    Panel sum;
    multiply(weights, 0, {0, 1}, inner, input, &sum);
    return sum;
  }

  void modulate(const Panel* first, const Panel* second, Span span, Panel* output) const {
    kernel_.modulate(first + span.start, second + span.start, span.size(), output + span.start);
  }

 private:
  PanelKernel kernel_ = portable_panel_kernel();
};

}  // namespace mpcta::detail
