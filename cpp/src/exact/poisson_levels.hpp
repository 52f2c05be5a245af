// docs/methods/exact.md, "A Poisson load removes K".
// The Poisson model of every level at one point of the contour.
#pragma once

#include <vector>

#include "counting/contour.hpp"
#include "counting/frame.hpp"
#include "exact/levels.hpp"

namespace mpcta::detail {

struct PoissonLevels {
  /// `real` is the same at the contour's first point, to save work; or null.
  PoissonLevels(const Levels& levels, const ContourPoint& point, const PoissonLevels* real);

  Complex weight;
  std::vector<PoissonNode> nodes;     ///< One node of each level.
  std::vector<Polynomial> offspring;  ///< Entry m makes level m: from a root, or from a collision.
  /// The sum of the absolute weights of all that can become of one collision of each level.
  std::vector<double> future;
  /// The same for the whole tree, times the point's weight: nothing computed here exceeds it.
  double bound;
};

}  // namespace mpcta::detail
