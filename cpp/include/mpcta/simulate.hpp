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

/// An estimated law. Its standard errors take the tree as the unit, since the delays within one
/// tree are correlated, and are infinite when only one tree was seen. `error()` bounds the error
/// of the whole cdf with 95% confidence.
class MPCTA_LAYOUT SampledDistribution : public Distribution {
 public:
  SampledDistribution() = default;

  /// `tail_errors[i]` is the standard error of `sf(first + i)`.
  SampledDistribution(std::int64_t first, std::vector<double> probabilities, std::int64_t runs,
                      double effective_runs, double mean_error, std::vector<double> tail_errors);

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

 private:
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
};

/// Resolves `tree` `runs` times. The result depends on `tree`, `runs` and `seed` alone: not on the
/// threads, the kernel or the platform.
///
/// Throws std::invalid_argument for a tree or a number of runs that is invalid or past the limits,
/// and `Cancelled` on request.
Simulation simulate(const Tree& tree, std::int64_t runs, std::uint64_t seed,
                    const Execution& execution = {});

}  // namespace mpcta
