// docs/methods/exact.md, "A level is two small matrix products".
#include "exact/spectral/transition.hpp"

#include <algorithm>

namespace mpcta::detail {
namespace {

// Squared sizes below which a power of F, and a coefficient of one, count as zero. Both are far
// below any cut, and keep products away from denormal numbers, which are slow.
constexpr double vanished_power = 1e-80;
constexpr double vanished_coefficient = 1e-60;

// F^x is expanded in doubles only up to this typical x, above which the rounding of F would show,
// and up to this greatest x, above which the two products are cheaper.
constexpr double most_typical = 32;
constexpr std::int64_t most_expanded = 128;

// So that `fill` takes doubles as well as 32-digit numbers.
Complex rounded(Complex value) { return value; }

// first + sign i second.
Panel plus_i_times(const Panel& first, const Panel& second, double sign) {
  Panel sum;
  for (std::size_t lane = 0; lane < lanes; ++lane) {
    sum.real[lane] = first.real[lane] - sign * second.imag[lane];
    sum.imag[lane] = first.imag[lane] + sign * second.real[lane];
  }
  return sum;
}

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
    if (std::norm(powers[start - 1]) < vanished_power) {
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
  rows_ = from.count;
  next_rows_ = to.rows;
  offspring_.clear();
  for (const PreciseComplex& term : offspring) offspring_.push_back(detail::rounded(term));
  const std::int64_t highest = from.first + static_cast<std::int64_t>(rows_);
  direct_ = from.step == 1 && to.step == 1 && typical <= most_typical && highest <= most_expanded;
  if (direct_) {
    prepare_directly(from.first, to);
  } else {
    prepare_at_roots(offspring, from, typical, to, least);
  }
}

void Transition::prepare_directly(std::int64_t first, const Grid& to) {
  grow(forward_, next_rows_ * rows_);
  ending_.resize(to.window.low == 0 ? rows_ : 0);
  const auto most = static_cast<std::size_t>(to.window.high) + 1;
  coefficients_.assign(1, 1);  // Of F^x.
  for (std::int64_t row = 1 - first; row < static_cast<std::int64_t>(rows_); ++row) {
    product_.assign(std::min(coefficients_.size() + offspring_.size() - 1, most), 0);
    for (std::size_t term = 0; term < std::min(offspring_.size(), most); ++term) {
      const Complex factor = offspring_[term];
      for (std::size_t count = 0, end = std::min(coefficients_.size(), most - term); count < end;
           ++count) {
        product_[count + term] += times(factor, coefficients_[count]);
      }
    }
    while (product_.size() > 1 && std::norm(product_.back()) < vanished_coefficient)
      product_.pop_back();
    coefficients_.swap(product_);
    if (row < 0) continue;
    if (!ending_.empty()) ending_[row] = coefficients_[0];
    for (std::size_t next = 0; next < next_rows_; ++next) {
      const auto count = static_cast<std::size_t>(to.value(next));
      forward_[next * rows_ + row] = count < coefficients_.size() ? coefficients_[count] : 0;
    }
  }
}

void Transition::prepare_at_roots(const Polynomial& offspring, const Exponents& from,
                                  double typical, const Grid& to, double least) {
  const std::int64_t period = to.roots.period();
  // The most that |F| can change from one root to the next. It is a divisor, so never 0.
  double slope = 1e-300;
  for (std::size_t count = 1; count < offspring_.size(); ++count) {
    slope += static_cast<double>(count) * std::abs(offspring_[count]) * 2 * pi /
             static_cast<double>(period);
  }

  // From u = -1 round to u = -1, so that the roots that matter most lie together in the middle.
  kept_.clear();
  sizes_.clear();
  for (std::int64_t turn = -period / 2; turn < period - period / 2; ++turn) {
    const std::int64_t index = turn < 0 ? turn + period : turn;
    const Complex value = evaluate(offspring_, std::conj(to.inverse_roots[index]));
    const double size = std::sqrt(std::norm(value));
    if (size < least) {  // Skip the roots that cannot have climbed back.
      // Capped, so that the cast cannot overflow.
      turn += static_cast<std::int64_t>(std::min((least - size) / slope, 1e9));
      continue;
    }
    kept_.push_back(index);
    sizes_.push_back(size);
    grow(forward_, kept_.size() * rows_);
    Complex* powers = &forward_[(kept_.size() - 1) * rows_];
    // A power magnifies the rounding of its base by x |F|^x. Past two units, use 32 digits.
    if (typical > 2 && typical * std::pow(size, static_cast<double>(from.first)) > 2) {
      fill(evaluate(offspring, to.roots.precise(index)), from, powers);
    } else {
      fill(value, from, powers);
    }
  }
  grow(spectrum_, kept_.size());

  ending_.assign(to.window.low == 0 ? kept_.size() : 0, 1 / static_cast<double>(period));
  prepare_return(to);
}

// Rows at equal distances from the middle one have conjugate factors. So two real products of half
// the height, with the cosines and the sines, do the work of one complex product.
void Transition::prepare_return(const Grid& to) {
  const std::int64_t period = to.roots.period();
  const double scale = 1 / static_cast<double>(period);
  const std::size_t middle = to.rows / 2, count = kept_.size();
  grow(centring_, count);
  grow(waves_, 2 * (middle + 1) * count);
  grow(halves_, 2 * (middle + 1));
  for (std::size_t column = 0; column < count; ++column) {
    const Complex centring = scale * to.inverse_roots[kept_[column] * to.value(middle) % period];
    for (std::size_t lane = 0; lane < lanes; ++lane) set_lane(centring_[column], lane, centring);
    const std::int64_t stride = kept_[column] * to.step % period;
    std::int64_t place = 0;
    for (std::size_t distance = 0; distance <= middle; ++distance) {
      waves_[2 * distance * count + column] = to.inverse_roots[place].real();
      waves_[(2 * distance + 1) * count + column] = to.inverse_roots[place].imag();
      place += stride;
      place -= place >= period ? period : 0;
    }
  }
}

void Transition::apply(const Panel* weights, Span rows, double least, double budget, Panel* next,
                       Panel& ended) {
  if (direct_) {
    algebra_.multiply(forward_, rows_, {0, next_rows_}, rows, weights, next);
    if (!ending_.empty()) add(ended, algebra_.dot(ending_, rows, weights));
    return;
  }
  Span roots{0, kept_.size()};
  while (roots.size() > 0 && sizes_[roots.start] < least) ++roots.start;
  while (roots.size() > 0 && sizes_[roots.end - 1] < least) --roots.end;
  algebra_.multiply(forward_, rows_, roots, rows, weights, spectrum_.data());
  roots = trimmed(spectrum_.data(), roots, budget);
  if (!ending_.empty()) add(ended, algebra_.dot(ending_, roots, spectrum_.data()));

  const std::size_t middle = next_rows_ / 2;
  algebra_.modulate(spectrum_.data(), centring_.data(), roots, spectrum_.data());
  algebra_.multiply(waves_, kept_.size(), {0, 2 * (middle + 1)}, roots, spectrum_.data(),
                    halves_.data());
  for (std::size_t distance = 0; distance <= middle; ++distance) {
    const Panel &cosine = halves_[2 * distance], &sine = halves_[2 * distance + 1];
    next[middle - distance] = plus_i_times(cosine, sine, -1);
    if (middle + distance < next_rows_) next[middle + distance] = plus_i_times(cosine, sine, 1);
  }
}

}  // namespace mpcta::detail
