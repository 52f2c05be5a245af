// Binomial draws whose trials and chance change at each, in a time that hardly depends on either.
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

  std::vector<double>
      balls_;  // For each cell. If the chance is over a half, less that of its opposite.
  std::vector<AliasTable> wholes_, parts_;  // Of whole means up to `steps`, and of `steps`ths.
};

}  // namespace mpcta::detail::simulation
