#include "counting/contour.hpp"

#include <algorithm>
#include <cmath>

#include "support/sum.hpp"
#include "support/unit_roots.hpp"

namespace mpcta::detail {
namespace {

// e^(share M (e^(i angle) - 1)) e^(-i M angle), twice over for the mirror point.
Complex kernel(std::int64_t devices, Precise share, std::int64_t index, std::int64_t points) {
  const Precise scale = share * Precise{static_cast<double>(devices)};
  const PreciseComplex growth = exponential((turn(index, points) - precise_one) * scale);
  return rounded(times(growth, turn(-(devices % points) * index, points))) * (index == 0 ? 1. : 2.);
}

}  // namespace

Contour::Contour(const Population& population, double cut, double bias) : population_(population) {
  if (population.poisson || population.devices == 0) return;
  // The rule with K points confuses M with M + K, whose Poisson weight is about
  // e^(K - (M + K) log(1 + K / M)) times that of M. Newton's method finds K from above.
  const auto devices = static_cast<double>(population.devices);
  const double depth = -std::log(cut / 2);
  double points = std::sqrt(2 * devices * depth) + depth;
  for (int round = 0; round < 4; ++round) {
    const double slope = std::log1p(points / devices);
    points -= ((devices + points) * slope - points - depth) / slope;
  }
  points_ = std::llround(points + bias + 1) / 2 * 2 + 1;

  // The weights are scaled so that the rule gives 1 for the constant 1.
  Sum total;
  for (std::int64_t index = 0; index < size(); ++index) {
    const Complex term = kernel(population.devices, {1}, index, points_);
    total += unit_.emplace_back(term).real();
    if (std::abs(term) < 1e-20) break;
  }
  total_ = total.value();
}

ContourPoint Contour::operator[](std::int64_t index) const {
  if (points_ == 1) return {{{population_.mean}}, {population_.mean}, 1};
  const double probability = population_.probability;
  const Precise radius = exact_product(static_cast<double>(population_.devices), probability);
  const Precise silent = Precise{1} - Precise{probability};
  return {turn(index, points_) * radius, radius,
          kernel(population_.devices, silent, index, points_) / total_};
}

std::vector<Complex> Contour::shifts(std::int64_t more, std::size_t count) const {
  std::vector<Complex> factors(std::max(count, unit_.size()), 1);
  if (more == 0) return factors;
  const double angle = -2 * pi * static_cast<double>(more) / static_cast<double>(points_);
  Sum total;
  for (std::size_t index = 0; index < factors.size(); ++index) {
    factors[index] = std::polar(1.0, angle * static_cast<double>(index));
    if (index < unit_.size()) total += times(unit_[index], factors[index]).real();
  }
  for (Complex& factor : factors) factor *= total_ / total.value();
  return factors;
}

}  // namespace mpcta::detail
