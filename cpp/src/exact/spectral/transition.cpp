#include "exact/spectral/transition.hpp"

#include <algorithm>

namespace mpcta::detail {
namespace {

Complex rounded(Complex value) { return value; }

// Eight interleaved geometric series: rounding builds up eight times more slowly than in one.
template <class Number>
void fill(const Number& base, const Exponents& exponents, Complex* powers) {
  constexpr std::size_t stride = 8;
  const std::size_t count = exponents.count;
  powers[0] = exponents.first == 0 ? 1 : rounded(power(base, exponents.first));
  if (count == 1) return;
  const Number ratio = power(base, exponents.step);
  const Complex near = rounded(ratio), far = count > stride ? rounded(power(ratio, stride)) : 0;
  for (std::size_t index = 1; index < std::min(count, stride); ++index) {
    powers[index] = times(powers[index - 1], near);
  }
  for (std::size_t start = stride; start < count; start += stride) {
    if (std::norm(powers[start - 1]) < 1e-80) {  // Stop short of denormal numbers.
      std::fill(powers + start, powers + count, 0);
      return;
    }
    for (std::size_t index = start; index < std::min(count, start + stride); ++index) {
      powers[index] = times(powers[index - stride], far);
    }
  }
}

}  // namespace

void fill_powers(const PreciseComplex& base, const Exponents& exponents, Complex* powers) {
  fill(base, exponents, powers);
}

void Transition::prepare(const Polynomial& offspring, const Exponents& from, double typical,
                         const Grid& to, double least) {
  const std::int64_t period = to.roots.period();
  rows_ = from.count;
  next_rows_ = to.rows;
  offspring_.clear();
  double slope = 1e-300;  // The most that |F| can change from one root to the next.
  for (const PreciseComplex& term : offspring) {
    slope += static_cast<double>(offspring_.size()) * std::sqrt(std::norm(detail::rounded(term))) *
             2 * pi / static_cast<double>(period);
    offspring_.push_back(detail::rounded(term));
  }

  kept_.clear();
  for (std::int64_t index = 0; index < period; ++index) {
    const Complex value = evaluate(offspring_, std::conj(to.inverse_roots[index]));
    const double size = std::sqrt(std::norm(value));
    if (size < least) {
      index += static_cast<std::int64_t>(std::min((least - size) / slope, 1e9));
      continue;
    }
    kept_.push_back(index);
    if (forward_.size() < kept_.size() * rows_) forward_.resize(kept_.size() * rows_);
    Complex* powers = &forward_[(kept_.size() - 1) * rows_];
    // A power magnifies the rounding of its base by x |F|^x.
    if (typical > 2 && typical * std::pow(size, static_cast<double>(from.first)) > 2) {
      fill(evaluate(offspring, to.roots.precise(index)), from, powers);
    } else {
      fill(value, from, powers);
    }
  }
  forward_.resize(kept_.size() * rows_);
  spectrum_.resize(kept_.size());

  const double scale = 1 / static_cast<double>(period);
  ending_.assign(to.window.low == 0 ? kept_.size() : 0, scale);
  backward_.resize(to.rows * kept_.size());
  for (std::size_t column = 0; column < kept_.size(); ++column) {
    std::int64_t place = kept_[column] * to.first % period;
    const std::int64_t stride = kept_[column] * to.step % period;
    for (std::size_t row = 0; row < to.rows; ++row) {
      backward_[row * kept_.size() + column] = scale * to.inverse_roots[place];
      place += stride;
      place -= place >= period ? period : 0;
    }
  }
}

void Transition::apply(const Panel* weights, Panel* next, Panel& ended) {
  if (kept_.empty()) {
    std::fill(next, next + next_rows_, Panel{});
    return;
  }
  algebra_.multiply(forward_, rows_, weights, spectrum_.data());
  algebra_.multiply(backward_, kept_.size(), spectrum_.data(), next);
  if (!ending_.empty()) add(ended, algebra_.dot(ending_, spectrum_.data()));
}

}  // namespace mpcta::detail
