// docs/methods/exact.md, "Wide windows are thinned".
// Gaussian estimates of how smooth the laws of the collisions are, from closed-form moments.
#pragma once

#include <vector>

#include "exact/levels.hpp"

namespace mpcta::detail {

struct Variances {
  /// Of X_m, given the collisions of every other level.
  std::vector<double> of_level;
  /// Of X_0 + ... + X_(m-1).
  std::vector<double> of_total;
};

/// The lesser of their values at the two ends of the block.
Variances variances_of(const Levels& levels);

/// The frequency, up to pi, past which the transform of a count with this variance is below
/// e^-depth. A count decays as e^(-variance (1 - cos frequency)), more slowly than a Gaussian.
double bandwidth(double variance, double depth);

}  // namespace mpcta::detail
