#include <mpcta/simulate.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "simulate/statistics/intervals.hpp"
#include "support/refuse.hpp"

namespace mpcta {
namespace {

using detail::refuse;
using detail::setting;

// Replicas are skewed, so a greater standard error would itself rest on very few of them.
bool is_estimated(double chance, double error) { return chance > 0 && error <= 0.4 * chance; }

// The Dvoretzky-Kiefer-Wolfowitz band at 95%, as if each tree gave a single value.
double cdf_band(std::int64_t runs, double effective_runs) {
  detail::require_between("runs", runs, 1, std::numeric_limits<std::int64_t>::max());
  if (!(effective_runs >= 0 && effective_runs <= static_cast<double>(runs))) {
    refuse(setting("effective_runs", effective_runs), " must be between 0 and ",
           setting("runs", runs));
  }
  constexpr double half_log_40 = 1.8444397270569681;
  return std::sqrt(half_log_40 / std::max(effective_runs, half_log_40));
}

}  // namespace

SampledDistribution::SampledDistribution(std::int64_t first, std::vector<double> probabilities,
                                         std::int64_t runs, double effective_runs,
                                         double mean_error, std::vector<double> tail_errors,
                                         Reach reach)
    : Distribution(first, std::move(probabilities), cdf_band(runs, effective_runs), runs,
                   reach.finest),
      greatest_(reach.greatest),
      trials_(effective_runs),
      effective_runs_(effective_runs),
      mean_error_(mean_error),
      tail_errors_(std::move(tail_errors)) {
  if (this->first() != first || tail_errors_.size() != this->probabilities().size()) {
    refuse("tail_errors must match probabilities in length, and those must not start or end in 0");
  }
  if (!empty() && !(std::abs(moment(0) - 1) <= 1e-9)) {
    refuse("probabilities must add up to 1, but add up to ", moment(0));
  }
  if (!(mean_error >= 0)) refuse(setting("mean_error", mean_error), " must be 0 or more");
  for (const double error : tail_errors_) {
    if (!(error >= 0)) refuse("tail_errors must be 0 or more, but one is ", error);
  }
  if (reach.finest == 0 || empty()) return;
  for (last_estimated_ = first - 1; last_estimated_ + 1 < last(); ++last_estimated_) {
    const double tail = sf(last_estimated_ + 1), error = sf_se(last_estimated_ + 1);
    if (!is_estimated(tail, error)) break;
    if (tail < 0.5 && error > 0) trials_ = std::max(trials_, tail * (1 - tail) / (error * error));
  }
}

SampledDistribution SampledDistribution::with_reach(Reach reach) const {
  return {first(), probabilities(), runs(), effective_runs_, mean_error_, tail_errors_, reach};
}

double SampledDistribution::mean_se() const {
  pmf(0);  // Throws if the law is empty.
  return mean_error_;
}

Interval SampledDistribution::mean_ci(double confidence) const {
  return detail::simulation::mean_interval(mean(), mean_error_, effective_runs_, confidence);
}

double SampledDistribution::sf_se(std::int64_t value) const {
  pmf(0);                                                 // Throws if the law is empty.
  if (value < first() || value > last()) value = last();  // No tree differs from another there.
  return tail_errors_[static_cast<std::size_t>(value - first())];
}

Interval SampledDistribution::sf_ci(std::int64_t value, double confidence) const {
  const std::int64_t bounding = value > last_estimated_ ? last_estimated_ + 1 : value;
  const Interval interval = chance_ci(sf(bounding), sf_se(bounding), confidence);
  return value >= greatest_ ? Interval{} : interval;
}

// A chance that was hardly seen is no likelier than the last estimated tail's trials allow.
Interval SampledDistribution::chance_ci(double chance, double error, double confidence) const {
  using detail::simulation::share_interval;
  const Interval own = share_interval(chance, error, effective_runs_, confidence);
  if (finest() == 0 || is_estimated(chance, error)) return own;
  return {0,
          std::max(share_interval(chance, 0, trials_, confidence).high, chance > 0 ? own.high : 0)};
}

Interval Simulation::outage_ci(double confidence) const {
  return detail::simulation::outage_interval(tree, attempts, outage, outage_se, confidence);
}

double Simulation::reached() const {
  return std::max({delay.finest(), length.finest(), attempts.finest()});
}

}  // namespace mpcta
