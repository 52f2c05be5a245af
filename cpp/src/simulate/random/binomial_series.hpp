// Binomial draws whose trials and chance change at each, from tables that serve them all.
//
// Each trial is a cell, and is an event if any of a Poisson number of balls falls into it.
#pragma once

#include <cstddef>
#include <vector>

#include "simulate/random/alias_table.hpp"
#include "simulate/random/random.hpp"

namespace mpcta::detail::simulation {

class BinomialSeries {
 public:
  /// No draw has more than `most_trials`.
  BinomialSeries(const std::vector<double>& chances, Count most_trials);

  /// The events in so many `trials` of the chance at `index`.
  Count draw(std::size_t index, Count trials, Random& random) const;

 private:
  static constexpr Count steps = 64;

  Count poisson(double mean, Random& random) const;

  // The mean balls in a cell. If a chance is over a half, this is negative, and is for 1 - chance.
  std::vector<double> balls_;
  std::vector<AliasTable> wholes_, parts_;  // Of whole means up to `steps`, and of `steps`ths.
};

}  // namespace mpcta::detail::simulation
