// One point of the contour, taken down through all levels.
#pragma once

#include "exact/generations.hpp"
#include "exact/spectral/quadrature.hpp"
#include "exact/spectral/transition.hpp"

namespace mpcta::detail {

/// What all points share.
struct Plan {
  const Levels& levels;
  std::vector<Grid> grids;
  Clock clock;
  std::vector<Quadrature> quadratures = {};

  std::size_t panels() const { return clock.last_level.size(); }
  /// The most that a unit of error in a stage's `edges` or `unused` can move the delay's cdf.
  double leverage(std::size_t stage) const;
};

/// Transforms in S, already weighted, so that their sum over the points is the real load's.
///
/// Level m + 1 gives each slot after S_m, up to S_(m+1), the successes of H nodes, less those of
/// the channels that its last slot leaves unused. So the delay law is a sum of plateaus.
struct Spectra {
  explicit Spectra(const Plan& plan);
  void operator+=(const Spectra& other);

  Panels edges;   ///< Of the rise of the delay law from slot s to slot s + 1; by stage, then panel.
  Panels unused;  ///< Of what the delay law lacks in slot s.
  Panels length;  ///< Of the final S.
  std::vector<double> shares;   ///< The share of the successes at each level, to check.
  std::vector<int> last_level;  ///< The last level at which each panel gave more than noise.
};

/// One thread's buffers. Fresh ones for each point would spend their time in page faults.
struct Workspace {
  Transition transition;
  Panels state = {}, scratch = {};
};

/// Follows each panel up to its entry in `last_level`.
Spectra descend(const Plan& plan, const Generations& generations,
                const std::vector<int>& last_level, Workspace& workspace, Job& job);

}  // namespace mpcta::detail
