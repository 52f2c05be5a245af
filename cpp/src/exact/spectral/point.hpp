// docs/methods/exact.md, "The delay is a sum of plateaus".
// One point of the contour, run through all levels.
#pragma once

#include <optional>

#include "exact/poisson_levels.hpp"
#include "exact/spectral/thinning.hpp"
#include "exact/spectral/transition.hpp"

namespace mpcta::detail {

/// What all points share.
struct Plan {
  const Levels& levels;
  const std::vector<Grid>& grids;
  Modes modes;
  std::vector<RowWeights> row_weights = {};

  std::size_t panels() const { return modes.last_level.size(); }
  /// Late feedback keeps apart the trees that end at different levels.
  std::size_t lengths() const { return levels.tree.feedback_delay > 0 ? levels.count : 1; }
  /// The most that a unit of error in a window's `rises` or `unused` can move the delay's cdf.
  double cdf_gain(std::size_t window) const;
};

/// Transforms in S, already weighted, so that their sum over the points is the real load's.
///
/// Level m + 1 gives each slot after S_m, up to S_(m+1), the successes of H nodes, less those of
/// the channels that its last slot leaves unused. So the delay law is a sum of plateaus.
struct Transforms {
  explicit Transforms(const Plan& plan);
  /// Adds another point, with its weight times `shift` and its successes times `scale`.
  void add_point(const Plan& plan, const Transforms& other, Complex shift, double scale);

  Panels rises;   ///< Of the rise of the delay law from slot s to slot s + 1; by sum, then panel.
  Panels unused;  ///< Of what the delay law lacks in slot s.
  Panels length;  ///< Of the final S; by `Plan::lengths`, then panel.
  std::vector<Complex> shares;  ///< The share of the successes at each level, to check.
  std::vector<int> last_level;  ///< The last level at which each panel gave more than noise.
  std::vector<int> last_run;    ///< The last at which it gave anything, or -2.
};

/// One thread's buffers. Fresh ones for each point would spend their time in page faults.
struct Workspace {
  Transition transition;
  Panels state = {}, scratch = {};
};

/// What one point adds to the transforms. Each panel runs down to its entry in `last_level`.
Transforms run_point(const Plan& plan, const PoissonLevels& poisson,
                     const std::vector<int>& last_level, Workspace& workspace, Job& job);

/// What each point adds, from the real axis on; nothing where that is negligible.
using Points = std::vector<std::optional<Transforms>>;
Points run_contour(const Plan& plan, const Contour& contour, Job& job);

}  // namespace mpcta::detail
