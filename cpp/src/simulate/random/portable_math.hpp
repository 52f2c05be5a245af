// A logarithm and an exponential for whatever decides draws. They use + - * / and exact scaling
// alone: the last digits of std::log and std::exp differ between platforms.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>

namespace mpcta::detail::simulation {

inline constexpr double log_2 = 0.6931471805599453;

// By the series of 2 artanh s, of which 11 terms give 17 digits for |s| < 0.172.
inline double portable_log(double x) {
  int exponent = 0;
  std::frexp(x * 1.4142135623730951, &exponent);
  --exponent;
  const double near_1 = std::ldexp(x, -exponent), s = (near_1 - 1) / (near_1 + 1);
  double sum = 0;
  for (int odd = 21; odd > 0; odd -= 2) sum = sum * s * s + 1.0 / odd;
  return 2 * s * sum + exponent * log_2;
}

// log(1 - x) for x from 0 to 1/2, by the same series. It keeps the digits of a small x.
inline double portable_log_complement(double x) {
  const double s = x / (2 - x);
  double sum = s, power = s * s * s;
  for (int odd = 3; power > 1e-17 * s; odd += 2) {
    sum += power / odd;
    power *= s * s;
  }
  return -2 * sum;
}

// For x from -700 to 700. Within log 2 / 2 of 0, 14 terms of Taylor's series give 17 digits.
inline double portable_exp(double x) {
  const auto exponent =
      static_cast<std::int64_t>(x * (1 / log_2) + 1023.5);  // With a double's bias.
  const double rest = x - static_cast<double>(exponent - 1023) * log_2, square = rest * rest;
  double even = 0, odd = 0, factorial = 6227020800;  // 13!
  for (int order = 13; order > 0; order -= 2) {
    odd = odd * square + 1 / factorial, factorial /= order;
    even = even * square + 1 / factorial, factorial /= std::max(order - 1, 1);
  }
  double power = 0;
  const std::int64_t bits = exponent << 52;
  std::memcpy(&power, &bits, sizeof power);
  return (even + odd * rest) * power;
}

}  // namespace mpcta::detail::simulation
