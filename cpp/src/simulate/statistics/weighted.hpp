// Laws from weighted counts, with independent replicas as the units of their standard errors.
#pragma once

#include <vector>

#include <mpcta/simulate.hpp>

#include "simulate/vector/kernels/routines.hpp"

namespace mpcta::detail::simulation {

/// What one replica counted for one law.
struct Replica {
  void add(Count value, double weight) {
    if (value >= counts.size()) counts.resize(value + value / 4 + 16);
    counts[value] += weight;
  }

  std::vector<double> counts;  ///< By value, from 0.
  double lost = 0;             ///< Those of them that gave up.
  Word work = 0;
  double bytes = 0;  ///< The most that its walkers took.
};

/// Sums of doubles depend on their order, so replicas must be added in theirs.
class WeightedSums {
 public:
  void add(const Replica& replica);

  std::int64_t replicas() const { return replicas_; }
  SampledDistribution law() const;
  double outage() const { return total_.sum > 0 ? lost_.sum / total_.sum : 0; }
  double outage_se() const { return error(lost_); }

 private:
  // For the ratio of the sum of X to that of each replica's total S.
  struct Sums {
    void add(double value, double total) {
      sum += value, squares += value * value, products += value * total;
    }
    double sum = 0, squares = 0, products = 0;
  };
  double error(const Sums& sums) const;

  std::vector<double> counts_;
  std::vector<Sums> tails_;
  Sums total_, lost_, values_;
  std::int64_t replicas_ = 0;
};

}  // namespace mpcta::detail::simulation
