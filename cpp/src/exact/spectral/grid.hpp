// docs/methods/exact.md, "Wide windows are thinned".
// The values of X that the spectral engine keeps at each level.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "counting/frame.hpp"
#include "counting/occupancy.hpp"
#include "exact/levels.hpp"
#include "exact/spectral/variances.hpp"
#include "support/job.hpp"
#include "support/unit_roots.hpp"

namespace mpcta::detail {

/// Where the law of X is wide it is band-limited, so every `step`-th value determines the rest.
/// That leaves about a hundred rows, whatever N is. X = 0 ends the tree and has no row.
struct Grid {
  Range window;
  std::int64_t first;
  std::int64_t step;
  std::size_t rows;
  double mean;            ///< E[X].
  std::int64_t channels;  ///< H, or all the children of the most collisions where that is fewer.
  /// Where the generating function of X is evaluated. Their number exceeds the window by so much
  /// that even the wider law under a Poisson load does not wrap round into it.
  UnitRoots roots{1};
  std::vector<Complex> inverse_roots;

  std::int64_t value(std::size_t row) const {
    return first + step * static_cast<std::int64_t>(row);
  }
};

/// One grid for each level whose collisions have their children sent.
std::vector<Grid> make_grids(const Levels& levels, const Variances& variances, bool thinned,
                             Job& job);

}  // namespace mpcta::detail
