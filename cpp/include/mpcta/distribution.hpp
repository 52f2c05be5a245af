// A law on the integers that keeps the digits of both its tails.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <random>
#include <vector>

#include <mpcta/layout.hpp>

namespace mpcta {

/// Immutable, so any number of threads may read and draw from one at once.
///
/// A distribution is empty when there is nothing to describe: the delay where nobody succeeds.
/// Its probabilities, moments and quantiles then throw std::domain_error.
class MPCTA_LAYOUT Distribution {
 public:
  Distribution() = default;

  /// `probabilities[i]` is that of the value `first + i`; zeros at either end are dropped.
  /// `runs` is the number of simulated trees behind an estimate, and 0 for a computed law.
  /// `finest` is the least tail that an estimate vouches for, if that is not 1 / `runs`.
  Distribution(std::int64_t first, std::vector<double> probabilities, double error = 0,
               std::int64_t runs = 0, double finest = 0);

  bool empty() const { return probabilities_.empty(); }
  /// The least and greatest values held. Less than `error()` of the mass lies outside them.
  std::int64_t first() const { return first_; }
  std::int64_t last() const { return first_ + size() - 1; }
  const std::vector<double>& probabilities() const { return probabilities_; }
  /// A bound on the absolute error of any `cdf` or `sf` value.
  double error() const { return error_; }
  std::int64_t runs() const { return runs_; }
  double finest() const { return finest_; }

  double pmf(std::int64_t value) const;
  /// P(X <= value).
  double cdf(std::int64_t value) const;
  /// P(X > value), summed from the far end.
  double sf(std::int64_t value) const;

  /// The least value with `cdf >= level`, and the least with `sf <= level`. Both throw
  /// std::invalid_argument for a level that is nearer to 0 or 1 than the law can resolve.
  std::int64_t ppf(double level) const;
  std::int64_t isf(double level) const;

  double mean() const { return moment(1); }
  double variance() const { return moment(2, mean()); }
  /// E[(X - about)^order].
  double moment(int order, double about = 0) const;

  /// The value that a uniform number in [0, 1] stands for: a draw from the host's own stream.
  std::int64_t from_uniform(double uniform) const;

  /// A draw with any standard random bit generator.
  template <class Generator>
  std::int64_t operator()(Generator& generator) const {
    constexpr int bits = std::numeric_limits<double>::digits;
    return from_uniform(std::generate_canonical<double, bits>(generator));
  }

 private:
  std::int64_t size() const { return static_cast<std::int64_t>(probabilities_.size()); }
  void require_values() const;
  void require_resolved(double level) const;
  std::int64_t search(double below, double above) const;

  std::int64_t first_ = 0;
  std::vector<double> probabilities_;
  std::vector<double> tails_;  // The cdf before `middle_` and the sf from there on.
  std::size_t middle_ = 0;
  double error_ = 0;
  std::int64_t runs_ = 0;
  double finest_ = 0;
};

/// The Kolmogorov-Smirnov distance: the greatest gap between two cdfs.
double ks_distance(const Distribution& first, const Distribution& second);

}  // namespace mpcta
