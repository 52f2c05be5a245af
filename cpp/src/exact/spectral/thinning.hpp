// docs/methods/exact.md, "Wide windows are thinned".
// Sums over every value of X, from its values on the grid.
//
// A band-limited y is the sum of its samples times sinc((x - sample) / step). So for any factor
// c(x), however rough, the sum of y(x) c(x) is a weighted sum of the samples. The ceiling in the
// slots of a level, T(x) = ceil(Q x / H), is thereby kept exactly.
#pragma once

#include "exact/spectral/algebra.hpp"
#include "exact/spectral/modes.hpp"
#include "support/job.hpp"

namespace mpcta::detail {

/// The weight of each row of a grid. Those with modes are indexed by panel, then row.
struct RowWeights {
  std::vector<double> plain;  ///< For c = 1.
  Panels sending;             ///< For c = e^(i omega T).
  /// The same times the channels left over, on a thinned grid that leaves any.
  Panels unused;
  /// On a full grid, just the channels left over.
  std::vector<double> spare = {};
};

/// The sums over x of c(x) sinc((x - x_i) / D), for the panels that this level still needs.
RowWeights make_row_weights(const Levels& levels, const Grid& grid, int level, const Modes& modes,
                            const UnitRoots& phases, Job& job);

}  // namespace mpcta::detail
