// Draws the number of contenders of a tree.
#pragma once

#include <vector>

#include <mpcta/tree.hpp>

#include "simulate/random/random.hpp"

namespace mpcta::detail::simulation {

/// The cdf of a load, built with + * / alone, so that every platform has the same bits.
class LoadTable {
 public:
  explicit LoadTable(const Load& load);

  bool is_fixed() const { return cumulative_.size() == 1; }
  Count draw(Random& random) const { return is_fixed() ? least_ : search(random.next()); }

  /// In proportion to the chance of each count from 0.
  std::vector<double> weights() const;

 private:
  Count search(Word word) const;

  Count least_ = 0;
  std::vector<double> cumulative_{1.0};  // Not normalised.
};

}  // namespace mpcta::detail::simulation
