// Every load in one form, with the closed forms for one node of a level.
#pragma once

#include <cstdint>
#include <vector>

#include <mpcta/tree.hpp>

namespace mpcta::detail {

/// A binomial number of contenders, or its Poisson limit. A fixed N is Binomial(N, 1).
struct Population {
  bool poisson = false;
  std::int64_t devices = 0;  ///< Unused when `poisson`.
  double probability = 1;
  double mean = 0;

  static Population of(const Load& load);

  /// The contenders that one given contender meets.
  Population others() const;

  /// log P(a given one of `nodes` nodes is empty).
  double log_empty(double nodes) const;

  /// P(a given one of `nodes` nodes holds two or more), to full relative accuracy.
  double collided(double nodes) const;

  /// P(N = n) for n from 0 until the rest is below `cut`. For small loads.
  std::vector<double> law(double cut) const;
};

/// P(a Poisson number with this `mean` is two or more).
double poisson_collided(double mean);

}  // namespace mpcta::detail
