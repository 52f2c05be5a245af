// Every load in one form, with the closed forms for one node of a level.
#pragma once

#include <cstdint>
#include <vector>

#include <mpcta/tree.hpp>

namespace mpcta::detail {

/// The chances that a node holds at most, exactly, and more than some number of contenders.
struct Tails {
  double within;
  double at;
  double beyond;
};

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

  /// The same for more than `capacity`.
  double collided(double nodes, int capacity) const;

  /// Of a given one of `nodes` nodes, about `count`. Each has full relative accuracy down to
  /// 1e-280.
  Tails tails(double nodes, int count) const;

  /// P(N = n) for n from 0 until the rest is below `cut`. For small loads.
  std::vector<double> law(double cut) const;
};

/// P(a Poisson number with this `mean` is more than `capacity`).
double poisson_collided(double mean, int capacity = 1);

}  // namespace mpcta::detail
