#include "simulate/statistics/intervals.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "model/options.hpp"

namespace mpcta::detail::simulation {
namespace {

constexpr double pi = 3.14159265358979323846;

void require_confidence(double confidence) {
  if (!(confidence > 0 && confidence < 1)) {
    refuse(setting("confidence", confidence), " must be above 0 and below 1, such as 0.95");
  }
}

// The z with P(|Z| > z) = miss. The logarithm of that tail is concave, so Newton's method descends
// to z from the Chernoff bound.
double normal_quantile(double miss) {
  double z = std::sqrt(-2 * std::log(miss));
  for (double step = 1; step > 1e-8;) {
    const double tail = std::erfc(z / std::sqrt(2.0));
    step = std::log(miss / tail) * tail * std::sqrt(pi / 2) * std::exp(z * z / 2);
    z -= step;
  }
  return std::max(z, 1e-17);  // Callers need its sign.
}

// The same for Student's t, given z, by the expansions of Hill (Comm. ACM 13, 1970, 619-620).
double student_quantile(double miss, double z, double freedom) {
  const double n = std::floor(freedom);
  if (n < 2) return 1 / std::tan(miss * pi / 2);
  if (n < 3) return std::sqrt(2 / (miss * (2 - miss)) - 2);
  const double a = 1 / (n - 0.5), b = 48 / (a * a);
  double c = ((20700 * a / b - 98) * a - 16) * a + 96.36;
  const double d = ((94.5 / (b + c) - 3) / b + 1) * std::sqrt(a * pi / 2) * n;
  const double y = std::pow(d * miss, 2 / n);
  if (y <= 0.05 + a) {
    const double inner =
        1 / (((n + 6) / (n * y) - 0.089 * d - 0.822) * (n + 2) * 3) + 0.5 / (n + 4);
    return std::sqrt(n * ((inner * y - 1) * (n + 1) / (n + 2) + 1 / y));
  }
  if (n < 5) c += 0.3 * (n - 4.5) * (0.6 - z);
  c += (((0.05 * d * z + 5) * z - 7) * z + 2) * z + b;
  const double s = z * z;
  const double x = (((((0.4 * s + 6.3) * s + 36) * s + 94.5) / c - s - 3) / b + 1) * z;
  return std::sqrt(n * std::expm1(a * x * x));
}

// The likelihood-ratio limit for a share of independent `trials`, above it if z > 0 and below if
// z < 0. Moving the count 2/3 outwards first brings it close to Clopper and Pearson's exact limit.
double binomial_limit(double share, double trials, double z) {
  if (share > 0.5) return 1 - binomial_limit(1 - share, trials, -z);
  const double p = share + std::copysign(2.0 / 3, z) / trials;
  if (p <= 0 || p >= 1) return std::clamp(p, 0.0, 1.0);
  // The divergence is convex in the shift of the log odds, so Newton's method converges.
  const double divergence = z * z / (2 * trials);
  double shift = std::clamp(z / std::sqrt(trials * p * (1 - p)), -30.0, 30.0);
  for (int iteration = 0; iteration < 50 && std::abs(shift) > 1e-6; ++iteration) {
    const double growth = p * std::expm1(shift);
    const double slope = (1 - p) * growth / (1 + growth);
    const double step = (std::log1p(growth) - p * shift - divergence) / slope;
    if (!(std::abs(step) > 1e-9 * std::abs(shift))) break;
    shift = std::min(shift - step, 700.0);
  }
  return p / (p + (1 - p) * std::exp(-shift));
}

}  // namespace

Interval mean_interval(double mean, double error, double trees, double confidence) {
  require_confidence(confidence);
  if (trees < 2) return {0, std::numeric_limits<double>::infinity()};
  const double miss = 1 - confidence;
  // Trees that all agree do not rule out rarer ones, which may differ by a whole frame of slots.
  const double reach = error > 0
                           ? error * student_quantile(miss, normal_quantile(miss), trees - 1)
                           : share_interval(0, 0, trees, confidence).high * std::max(mean, 1.0);
  return {std::max(mean - reach, 0.0), mean + reach};
}

// After Korn and Graubard (Survey Methodology 24, 1998): a binomial interval, for the number of
// independent trials that has this standard error. That number is cut by (z / t)^2 when the error
// itself rests on few trees or few events, but a tree is never worth less than one trial.
Interval share_interval(double share, double error, double trees, double confidence) {
  require_confidence(confidence);
  if (trees <= 0) return {0, 1};
  const double miss = 1 - confidence, z = normal_quantile(miss);
  double trials = trees;
  if (error > 0) {
    const double events = std::pow(std::min(share, 1 - share) / error, 2);
    const double doubt = std::max(student_quantile(miss, z, std::min(trees - 1, events)) / z, 1.0);
    trials = std::max(trees, share * (1 - share) / std::pow(error * doubt, 2));
  }
  return {binomial_limit(share, trials, -z), binomial_limit(share, trials, z)};
}

Interval outage_interval(const Tree& tree, const SampledDistribution& attempts, double share,
                         double error, double confidence) {
  const Interval interval = attempts.chance_ci(share, error, confidence);
  return can_give_up(tree) && attempts.reach().greatest >= tree.max_attempts ? interval
                                                                             : Interval{};
}

}  // namespace mpcta::detail::simulation
