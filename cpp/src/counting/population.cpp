#include "counting/population.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace mpcta::detail {
namespace {

// P(count + 1) / P(count) for the contenders in one of `nodes` nodes.
double next_ratio(const Population& population, double nodes, double count) {
  if (population.poisson) return population.mean / nodes / (count + 1);
  const double share = population.probability / nodes;
  return (static_cast<double>(population.devices) - count) * share / (1 - share) / (count + 1);
}

}  // namespace

Population Population::of(const Load& load) {
  const double mean = mean_contenders(load);
  if (std::holds_alternative<Poisson>(load)) return {true, 0, 1, mean};
  if (const auto* binomial = std::get_if<Binomial>(&load)) {
    return {false, binomial->devices, binomial->probability, mean};
  }
  return {false, std::get<std::int64_t>(load), 1, mean};
}

Population Population::others() const {
  if (poisson || devices == 0) return *this;
  return of(Binomial{devices - 1, probability});
}

double Population::log_empty(double nodes) const {
  if (poisson || devices == 0) return -mean / nodes;
  return static_cast<double>(devices) * std::log1p(-probability / nodes);
}

double Population::collided(double nodes) const {
  if (!poisson && devices < 2) return 0;
  if (mean / nodes > 0.5) {
    const Population rest = others();
    return 1 - std::exp(rest.log_empty(nodes)) * (1 + rest.mean / nodes);
  }
  double term = std::exp(log_empty(nodes)) * next_ratio(*this, nodes, 0);
  double sum = 0;
  for (int count = 1; term > 1e-17 * sum; ++count) {
    term *= next_ratio(*this, nodes, count);
    sum += term;
  }
  return sum;
}

double Population::collided(double nodes, int capacity) const {
  return capacity == 1 ? collided(nodes) : tails(nodes, capacity).beyond;
}

// The terms are taken relative to that of `count`, since P(empty) may underflow.
Tails Population::tails(double nodes, int count) const {
  constexpr double overwhelming =
      1e290;                        // One side is this many times the term, and near overflow.
  constexpr double unseen = 1e-18;  // This share of a sum no longer changes it.
  if (!poisson && devices < count) return {1, 0, 0};
  if (!poisson && probability == nodes) {
    return devices == count ? Tails{1, 1, 0} : Tails{0, 0, 1};
  }
  double within = 1, beyond = 0, term = 1;
  for (int fewer = count - 1; fewer >= 0 && term > unseen * within; --fewer) {
    within += term /= next_ratio(*this, nodes, fewer);
    if (within > overwhelming) return {1, 0, 0};
  }
  term = 1;
  for (int more = count; term > unseen * beyond; ++more) {
    beyond += term *= next_ratio(*this, nodes, more);
    if (beyond > overwhelming) return {0, 0, 1};
  }
  const double total = within + beyond;
  return {within / total, 1 / total, beyond / total};
}

std::vector<double> Population::law(double cut) const {
  // From the mode outwards, since P(N = 0) may underflow or be 0.
  const auto mode = static_cast<std::size_t>(mean);
  std::vector<double> masses(mode + 1);
  masses[mode] = 1;
  if (!poisson && probability == 1) return masses;
  for (std::size_t count = mode; count-- > 0;) {
    masses[count] = masses[count + 1] / next_ratio(*this, 1, static_cast<double>(count));
  }
  for (;;) {
    const double ratio = next_ratio(*this, 1, static_cast<double>(masses.size() - 1));
    if (ratio < 1 && masses.back() * ratio / (1 - ratio) <= cut) break;
    masses.push_back(masses.back() * ratio);
  }
  const double total = std::accumulate(masses.begin(), masses.end(), 0.0);
  for (double& mass : masses) mass /= total;
  return masses;
}

double poisson_collided(double mean, int capacity) {
  if (capacity == 1 && mean > 0.01) return 1 - std::exp(-mean) * (1 + mean);
  return Population::of(Poisson{mean}).collided(1, capacity);
}

}  // namespace mpcta::detail
