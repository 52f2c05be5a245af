// docs/methods/exact.md, "The delay is a sum of plateaus".
// The transforms of one point, and their sum over the contour.
#include "exact/spectral/point.hpp"

namespace mpcta::detail {

double Plan::cdf_gain(std::size_t window) const {
  // Summed twice over a period L, a mode grows by L / (2 pi)^2 at most. The 1 is for the unused
  // term, which is summed once.
  return 1 + static_cast<double>(modes.windows[window].period * levels.unit) / (4 * pi * pi);
}

// A panel starts as needed at no level (-1), and as run at none, not even the one before that (-2).
Transforms::Transforms(const Plan& plan)
    : rises(plan.modes.sums.size() * plan.panels()),
      unused(plan.levels.wastes_channels() ? rises.size() : 0),
      length(plan.lengths() * plan.panels()),
      shares(static_cast<std::size_t>(plan.levels.count)),
      last_level(plan.panels(), -1),
      last_run(plan.panels(), -2) {}

void Transforms::add_point(const Plan& plan, const Transforms& other, Complex shift, double scale) {
  const Complex factor = shift * scale;
  const bool wasteful = plan.levels.wastes_channels();
  std::size_t place = 0;
  for (const LevelSum& sum : plan.modes.sums) {
    std::size_t panel = 0;
    for (const bool wanted : plan.modes.windows[sum.window].has_panel) {
      if (wanted && other.last_run[panel] + 1 >= sum.first_level) {
        add(rises[place], other.rises[place], factor);
        if (wasteful) add(unused[place], other.unused[place], factor);
      }
      ++place, ++panel;
    }
  }
  for (std::size_t panel = 0; panel < length.size(); ++panel) {
    add(length[panel], other.length[panel], shift);
  }
  for (std::size_t level = 0; level < shares.size(); ++level) {
    shares[level] += times(factor, other.shares[level]);
  }
}

}  // namespace mpcta::detail
