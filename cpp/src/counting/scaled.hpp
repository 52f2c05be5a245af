// Counts far past the range of a double.
#pragma once

#include <cmath>
#include <utility>

namespace mpcta::detail {

/// A finite number of 0 or more, with a double's digits and an exponent that cannot overflow.
/// Scaling is by powers of two, so each operation rounds once, as a double's does.
class Scaled {
 public:
  Scaled() = default;
  Scaled(double value) : Scaled(value, 0) {}

  /// The nearest double: 0 or infinity when out of its range.
  double value() const { return digits_ == 0 ? 0 : std::ldexp(digits_, step_bits * steps_); }
  double log() const { return std::log(digits_) + std::log(step) * steps_; }
  bool is_zero() const { return digits_ == 0; }

  friend Scaled operator*(Scaled a, Scaled b) {
    return {a.digits_ * b.digits_, a.steps_ + b.steps_};
  }
  /// `b` must not be zero.
  friend Scaled operator/(Scaled a, Scaled b) {
    return {a.digits_ / b.digits_, a.steps_ - b.steps_};
  }
  friend Scaled operator+(Scaled a, Scaled b) {
    if (a.is_zero()) return b;
    if (b.is_zero()) return a;
    if (a.steps_ < b.steps_) std::swap(a, b);
    if (a.steps_ > b.steps_ + 1) return a;
    return {a.digits_ + (a.steps_ == b.steps_ ? b.digits_ : b.digits_ / step), a.steps_};
  }

 private:
  static constexpr int step_bits = 256;
  static constexpr double step = 0x1p256;

  Scaled(double digits, int steps) : digits_(digits), steps_(steps) {
    for (; digits_ >= 0x1p128; ++steps_) digits_ /= step;
    for (; digits_ > 0 && digits_ < 0x1p-128; --steps_) digits_ *= step;
  }

  double digits_ = 0;
  int steps_ = 0;
};

}  // namespace mpcta::detail
