#include "support/precise.hpp"

#include <algorithm>

namespace mpcta::detail {
namespace {

double size_of(const PreciseComplex& w) { return std::abs(w.real.high) + std::abs(w.imag.high); }

}  // namespace

PreciseComplex exp_remainder(const PreciseComplex& w) { return exp_remainder(w, 1); }

PreciseComplex exp_head(const PreciseComplex& w, int degree) {
  if (degree == 0) return precise_one;
  PreciseComplex term = w, sum = precise_one + w;
  for (int order = 2; order <= degree; ++order) {
    term = times(term, w) / Precise{static_cast<double>(order)};
    sum = sum + term;
  }
  return sum;
}

PreciseComplex exp_remainder(const PreciseComplex& w, int degree) {
  PreciseComplex term = times(w, w) * Precise{0.5};
  for (int order = 3; order <= degree + 1; ++order) {
    term = times(term, w) / Precise{static_cast<double>(order)};
  }
  PreciseComplex sum = term;
  for (int order = degree + 2; size_of(term) * size_of(w) > 1e-32 * size_of(sum); ++order) {
    term = times(term, w) / Precise{static_cast<double>(order)};
    sum = sum + term;
  }
  return sum;
}

PreciseComplex exponential(const PreciseComplex& w) {
  if (w.real.high < -650) return {};
  int exponent = 0;
  std::frexp(size_of(w), &exponent);
  const int halvings = std::max(0, exponent + 4);
  const PreciseComplex small = w * Precise{std::ldexp(1.0, -halvings)};
  PreciseComplex result = precise_one + small + exp_remainder(small);
  for (int step = 0; step < halvings; ++step) result = times(result, result);
  return result;
}

PreciseComplex turn(std::int64_t numerator, std::int64_t denominator) {
  constexpr Precise two_pi{6.283185307179586, 2.4492935982947064e-16};
  const Precise share = Precise{static_cast<double>(numerator % denominator)} /
                        Precise{static_cast<double>(denominator)};
  return exponential({{}, two_pi * share});
}

}  // namespace mpcta::detail
