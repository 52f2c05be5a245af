// The laws of a contention tree, estimated from simulated trees.
#pragma once

#include <cstdint>
#include <vector>

#include <mpcta/distribution.hpp>
#include <mpcta/execution.hpp>
#include <mpcta/tree.hpp>

namespace mpcta {

/// A confidence interval.
struct Interval {
  double low = 0;
  double high = 0;
};

/// Every chance from 1 down to `tail` is to have this relative standard error.
struct RareTail {
  double tail = 1e-9;      ///< From 1e-15.
  double precision = 0.1;  ///< From 0.01 to 0.5.
};

/// What a simulation of a `RareTail` knows of a law beyond its counts.
struct Reach {
  double finest = 0;                  ///< Every chance from this one up has the precision.
  std::int64_t greatest = unlimited;  ///< The rules allow no greater value.
};

/// An estimated law. Its standard errors take the tree as the unit, since the delays within one
/// tree are correlated, and are infinite when only one tree was seen. `error()` bounds the error
/// of the whole cdf with 95% confidence.
class MPCTA_LAYOUT SampledDistribution : public Distribution {
 public:
  SampledDistribution() = default;

  /// `tail_errors[i]` is the standard error of `sf(first + i)`.
  SampledDistribution(std::int64_t first, std::vector<double> probabilities, std::int64_t runs,
                      double effective_runs, double mean_error, std::vector<double> tail_errors,
                      Reach reach = {});

  Reach reach() const { return {finest(), greatest_}; }
  SampledDistribution with_reach(Reach reach) const;

  /// The number of equal trees that the sample is worth: `runs()`, unless the trees differ in how
  /// many contenders they add to this law.
  double effective_runs() const { return effective_runs_; }
  /// `sf_se` of each value from `first()` to `last()`.
  const std::vector<double>& tail_errors() const { return tail_errors_; }

  double mean_se() const;
  Interval mean_ci(double confidence = 0.95) const;

  /// The standard error is 0 for a tail that was never seen. The interval still has a width.
  double sf_se(std::int64_t value) const;
  Interval sf_ci(std::int64_t value, double confidence = 0.95) const;

  /// The interval for another chance from the same sample, such as the outage.
  Interval chance_ci(double chance, double error, double confidence = 0.95) const;

 private:
  std::int64_t greatest_ = unlimited;
  std::int64_t last_estimated_ = unlimited;  // Past it, the tails have only a bound.
  double trials_ = 0;                        // The independent ones that its tail is worth.
  double effective_runs_ = 0;
  double mean_error_ = 0;
  std::vector<double> tail_errors_;
};

struct MPCTA_LAYOUT Simulation {
  SampledDistribution delay;     ///< Among those that succeed; empty if all ran out of attempts.
  SampledDistribution length;    ///< All slots of the tree, the root's included.
  SampledDistribution attempts;  ///< A contender's transmissions, whether it succeeds or not.
  double outage = 0;             ///< The share of contenders that ran out of attempts.
  double outage_se = 0;
  Tree tree;
  std::int64_t runs = 0;
  std::uint64_t seed = 0;
  NodeCounts nodes = {};

  Interval outage_ci(double confidence = 0.95) const;
  /// For a `RareTail`: every chance from this one up has the precision. It is the tail that was
  /// asked for, unless the work ran out. Otherwise it is 0.
  double reached() const;
};

/// Resolves `tree` `runs` times. The result depends on `tree`, `runs` and `seed` alone: not on the
/// threads, the kernel or the platform.
///
/// Throws std::invalid_argument for a tree or a number of runs that is invalid or past the limits,
/// and `Cancelled` on request.
Simulation simulate(const Tree& tree, std::int64_t runs, std::uint64_t seed,
                    const Execution& execution = {});

/// The same with as much work as `target` takes, by a weighted ensemble where that is cheaper.
/// `runs` and `nodes` are those of a plain sample.
Simulation simulate_tail(const Tree& tree, const RareTail& target, std::uint64_t seed,
                         const Execution& execution = {});

}  // namespace mpcta
