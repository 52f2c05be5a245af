// docs/methods/exact.md, "X lives in a window".
// Chernoff bounds. For Y collisions, P(Y >= y) <= E[e^(tilt Y)] e^(-tilt y) at any tilt > 0. With a
// Poisson load the expectation is a recursion over levels. With M devices it is a coefficient of a
// series with positive terms, so the series' value at any radius M e^stretch bounds it.
// Every tilt and stretch gives a true bound; the searches only make it tight.
#include "counting/occupancy.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "support/unit_roots.hpp"

namespace mpcta::detail {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

// log P(a node with this Poisson load does not collide).
double log_spared(double load, int capacity) {
  double occupied = load / capacity;
  for (int count = capacity - 1; count > 0; --count) occupied = (1 + occupied) * load / count;
  return occupied < infinity ? std::log1p(occupied) - load : -infinity;
}

// log E[e^(tilt Y)] for a Poisson load with this mean.
double poisson_cumulant(double mean, const CountedNodes& counted, double tilt) {
  const double gains[] = {std::expm1(tilt), std::expm1(tilt * counted.deep_weight)};
  double load = mean / counted.level_nodes / std::pow(counted.branching, counted.levels - 1);
  double cumulant = 0;
  for (int level = 0; level < counted.levels; ++level, load *= counted.branching) {
    // A node gives e^(tilt + children), less gain * P(no collision).
    const double gain = gains[level < counted.deep_levels ? 1 : 0];
    const double children = counted.branching * cumulant;
    if (load < counted.capacity && children < 30) {
      cumulant = std::log1p((1 + gain) * std::expm1(children) +
                            gain * poisson_collided(load, counted.capacity));
      continue;
    }
    const double busy = tilt * counted.weight(level) + children;
    const double idle = log_spared(load, counted.capacity);
    const double top = std::max(busy, idle);
    cumulant = top + std::log(std::exp(busy - top) - gain * std::exp(idle - top));
  }
  if (std::isnan(cumulant)) return infinity;
  return counted.nodes * cumulant;
}

// An upper bound on log E[e^(tilt Y)].
double cumulant(const Population& population, const CountedNodes& counted, double tilt) {
  if (population.poisson) return poisson_cumulant(population.mean, counted, tilt);
  const auto devices = static_cast<double>(population.devices);
  const auto bound = [&](double stretch) {
    return poisson_cumulant(population.mean * std::exp(stretch), counted, tilt) +
           devices * (std::expm1(stretch) - stretch);
  };
  const double step = 0.1 / std::sqrt(devices);
  double stretch = 0;
  double best = bound(0);
  for (int round = 0; round < 4; ++round) {
    const double before = bound(stretch - step), after = bound(stretch + step);
    const double curvature = before - 2 * best + after;
    if (!(curvature > 0 && curvature < infinity)) break;
    const double move = std::clamp(step * (before - after) / (2 * curvature), -0.7, 0.7);
    const double value = bound(stretch + move);
    if (!(value < best)) break;
    const bool settled = best - value < 3;
    stretch += move;
    best = value;
    if (settled) break;
  }
  return best + 0.5 * std::log(2 * pi * devices) + 1 / (12 * devices);
}

// The least found y with P(sign Y >= y) <= cut, by golden section over the tilt's logarithm.
double reach(const Population& population, const CountedNodes& counted, double cut, double sign) {
  const auto bound = [&](double log_tilt) {
    const double tilt = std::exp(log_tilt);
    return (cumulant(population, counted, sign * tilt) - std::log(cut)) / tilt;
  };
  constexpr double golden = 0.6180339887498949;
  double left = -0.5 * std::log(1 + population.mean) - 3, right = 5;
  double first = right - golden * (right - left), second = left + golden * (right - left);
  double at_first = bound(first), at_second = bound(second);
  // Weighted deep levels end the useful tilts in a cliff, which takes more rounds to find.
  for (int round = 0; round < (counted.deep_levels > 0 ? 12 : 8); ++round) {
    if (at_first <= at_second) {
      right = second, second = first, at_second = at_first;
      first = right - golden * (right - left), at_first = bound(first);
    } else {
      left = first, first = second, at_first = at_second;
      second = left + golden * (right - left), at_second = bound(second);
    }
  }
  return std::min(at_first, at_second);
}

// The upper end of the window for a `sign` of 1, and the lower for -1.
double window_end(const Population& population, const CountedNodes& counted, double cut,
                  double sign) {
  if (!population.poisson && population.devices <= counted.capacity) return 0;
  const double fullest =  // The most collisions that the devices can make at one level.
      population.poisson
          ? infinity
          : std::floor(static_cast<double>(population.devices) / (counted.capacity + 1));
  double most = 0, mean = 0, missing = 0;
  for (int level = 0; level < counted.levels; ++level) {
    const double growth = std::pow(counted.branching, level);
    const double nodes = counted.nodes * growth, all = counted.level_nodes * growth;
    most += std::min(nodes, fullest) * counted.weight(counted.levels - 1 - level);
    const Tails tails = population.tails(all, counted.capacity);
    mean += nodes * tails.beyond;
    missing += nodes * tails.within;
  }
  if (missing <= cut) return std::ceil(most);
  if (sign > 0)
    return std::min(std::ceil(most), std::ceil(reach(population, counted, cut, 1)) -
                                         (counted.deep_levels > 0 ? 0 : 1));
  const bool may_be_zero = mean < 1 - std::log(cut) && missing > 1;
  return may_be_zero ? 0 : std::floor(-reach(population, counted, cut, -1)) + 1;
}

}  // namespace

Range collision_window(const Population& fewest, const Population& most,
                       const CountedNodes& counted, double cut) {
  const double high = std::min(window_end(most, counted, cut, 1), no_bound);
  const double low = window_end(fewest, counted, cut, -1);
  return {std::llround(std::clamp(low, 0.0, high)), std::llround(high)};
}

}  // namespace mpcta::detail
