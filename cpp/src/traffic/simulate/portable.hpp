// A logarithm and an exponential for whatever decides draws. They use + - * / and exact scaling
// alone: the last digits of std::log and std::exp differ between platforms.
#pragma once

#include <cmath>

namespace mpcta::detail::traffic {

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

// By Taylor's series, of which 14 terms give 17 digits within log 2 / 2 of 0.
inline double portable_exp(double x) {
  const double exponent = std::floor(x / log_2 + 0.5), rest = x - exponent * log_2;
  double sum = 1;
  for (int order = 13; order > 0; --order) sum = 1 + sum * rest * (1.0 / order);
  return std::ldexp(sum, static_cast<int>(exponent));
}

}  // namespace mpcta::detail::traffic
