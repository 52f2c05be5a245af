// docs/methods/exact.md, "Wide windows are thinned".
// Under a Poisson load, X_(m+1) = growth X_m + noise, with independent noises. Fixing the number of
// devices is one more linear observation of the same Gaussian vector.
#include "exact/spectral/variances.hpp"

#include <algorithm>
#include <limits>

#include "support/unit_roots.hpp"

namespace mpcta::detail {
namespace {

constexpr double least_variance = 1e-30;  // Keeps a level that is certain from dividing by zero.

// Of one X_m, under the Poisson load.
struct Moments {
  double mean = 1;
  double variance = 0;
  double covariance = 0;  // With the number of devices.
  double growth = 0;      // From the level before.
  double noise = 1;
  double regression = 0;  // The regression of the number of devices on the noise.
};

std::vector<Moments> moments_of(const Levels& levels, const Population& population) {
  std::vector<Moments> all;
  Moments before;
  for (int level = 0; level + 1 < levels.count; ++level) {
    const double nodes = levels.nodes(level), load = population.mean / nodes;
    Moments now;
    const Tails tails = Population::of(Poisson{load}).tails(1, levels.capacity());
    now.mean = nodes * tails.beyond;
    now.variance = now.mean * tails.within;
    now.covariance = nodes * load * tails.at;
    now.growth = now.mean / before.mean;
    now.noise = std::max(now.variance - now.growth * now.growth * before.variance, least_variance);
    now.regression = (now.covariance - now.growth * before.covariance) / now.noise;
    all.push_back(before = now);
  }
  return all;
}

// Given all else, 1 / the variance of X_m has three terms: from its own noise, from the next
// level's, and from the number of devices.
Variances variances_at(const Levels& levels, const Population& population) {
  const std::vector<Moments> moments = moments_of(levels, population);
  const double devices = population.poisson ? std::numeric_limits<double>::infinity()
                                            : static_cast<double>(population.devices);
  double unexplained = devices;
  for (const Moments& now : moments) unexplained -= now.regression * now.regression * now.noise;

  Variances variances{{}, {0}};
  double variance = 0, with_level = 0, with_devices = 0;  // Of the total so far.
  for (std::size_t level = 0; level < moments.size(); ++level) {
    const Moments& now = moments[level];
    const Moments next = level + 1 < moments.size() ? moments[level + 1] : Moments{};
    const double slope = now.regression - next.growth * next.regression;
    variances.of_level.push_back(1 / (1 / now.noise + next.growth * next.growth / next.noise +
                                      slope * slope / std::max(unexplained, least_variance)));

    variance += now.variance + 2 * now.growth * with_level;
    with_level = now.growth * with_level + now.variance;
    with_devices += now.covariance;
    variances.of_total.push_back(variance - with_devices * with_devices / devices);
  }
  return variances;
}

}  // namespace

Variances variances_of(const Levels& levels) {
  Variances least = variances_at(levels, levels.fewest);
  if (levels.most.mean == levels.fewest.mean) return least;
  const Variances other = variances_at(levels, levels.most);
  for (std::size_t level = 0; level < least.of_level.size(); ++level) {
    least.of_level[level] = std::min(least.of_level[level], other.of_level[level]);
    least.of_total[level + 1] = std::min(least.of_total[level + 1], other.of_total[level + 1]);
  }
  return least;
}

double bandwidth(double variance, double depth) {
  return 2 * variance > depth ? std::acos(1 - depth / variance) : pi;
}

}  // namespace mpcta::detail
