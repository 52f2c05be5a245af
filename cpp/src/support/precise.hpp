// Numbers with 32 digits, each the unrounded sum of two doubles.
//
// Raising a number to the power 10^6 costs it six digits, so such powers are taken here and then
// rounded. `long double` would not do: on some platforms it is a double.
#pragma once

#include <cmath>
#include <complex>
#include <cstdint>

namespace mpcta::detail {

using Complex = std::complex<double>;

/// `a * b` without the standard's slow recovery of infinities.
inline Complex times(Complex a, Complex b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

struct Precise {
  double high = 0;
  double low = 0;
};

inline Precise renormalized(double large, double small) {
  const double sum = large + small;
  return {sum, small - (sum - large)};
}

inline Precise exact_product(double a, double b) {
  const double product = a * b;
#if defined(FP_FAST_FMA) || defined(__FMA__) || defined(__aarch64__)
  return {product, std::fma(a, b, -product)};
#else
  const auto upper_half = [](double value) {
    const double scaled = value * 134217729.0;  // 2^27 + 1
    return scaled - (scaled - value);
  };
  const double a1 = upper_half(a), a2 = a - a1, b1 = upper_half(b), b2 = b - b1;
  return {product, ((a1 * b1 - product) + a1 * b2 + a2 * b1) + a2 * b2};
#endif
}

inline Precise operator-(Precise a) { return {-a.high, -a.low}; }
inline Precise operator+(Precise a, Precise b) {
  const double sum = a.high + b.high;
  const double taken = sum - a.high;
  return renormalized(sum, ((a.high - (sum - taken)) + (b.high - taken)) + (a.low + b.low));
}
inline Precise operator-(Precise a, Precise b) { return a + -b; }
inline Precise operator*(Precise a, Precise b) {
  const Precise product = exact_product(a.high, b.high);
  return renormalized(product.high, product.low + (a.high * b.low + a.low * b.high));
}
inline Precise operator/(Precise a, Precise b) {
  const double first = a.high / b.high;
  return renormalized(first, (a - b * Precise{first}).high / b.high);
}

struct PreciseComplex {
  Precise real = {};
  Precise imag = {};
};

inline constexpr PreciseComplex precise_one{{1}};

inline Complex rounded(const PreciseComplex& a) { return {a.real.high, a.imag.high}; }
inline PreciseComplex operator+(const PreciseComplex& a, const PreciseComplex& b) {
  return {a.real + b.real, a.imag + b.imag};
}
inline PreciseComplex operator-(const PreciseComplex& a, const PreciseComplex& b) {
  return {a.real - b.real, a.imag - b.imag};
}
inline PreciseComplex operator*(const PreciseComplex& a, Precise b) {
  return {a.real * b, a.imag * b};
}
inline PreciseComplex operator/(const PreciseComplex& a, Precise b) {
  return {a.real / b, a.imag / b};
}
inline PreciseComplex times(const PreciseComplex& a, const PreciseComplex& b) {
  return {a.real * b.real - a.imag * b.imag, a.real * b.imag + a.imag * b.real};
}

/// `base` to a power of 1 or more, for `Complex` and `PreciseComplex`.
template <class Number>
Number power(const Number& base, std::int64_t exponent) {
  if (exponent == 1) return base;
  const Number half = power(base, exponent / 2);
  const Number square = times(half, half);
  return exponent % 2 == 0 ? square : times(square, base);
}

/// e^w - 1 - w by its series, for |w| up to about 1.
PreciseComplex exp_remainder(const PreciseComplex& w);

/// 1 + w + ... + w^degree / degree!.
PreciseComplex exp_head(const PreciseComplex& w, int degree);

/// e^w less that head, by its series, for |w| up to about `degree`.
PreciseComplex exp_remainder(const PreciseComplex& w, int degree);

PreciseComplex exponential(const PreciseComplex& w);

/// e^(2 pi i numerator / denominator).
PreciseComplex turn(std::int64_t numerator, std::int64_t denominator);

}  // namespace mpcta::detail
