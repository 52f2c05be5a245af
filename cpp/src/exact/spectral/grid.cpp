// docs/methods/exact.md, "X lives in a window".
#include "exact/spectral/grid.hpp"

#include <algorithm>
#include <utility>

namespace mpcta::detail {

std::vector<Grid> make_grids(const Levels& levels, const Variances& variances, bool thinned,
                             Job& job) {
  const Population poisson = Population::of(Poisson{levels.population.mean});
  constexpr double skew_margin = 1.2;  // The estimate of the band is for a symmetric law.
  const double depth = -skew_margin * std::log(levels.cut);
  // One number of devices has this share of the Poisson mixture.
  const double share = 1 / std::sqrt(1 + 2 * pi * levels.population.mean);

  std::vector<Grid> grids(static_cast<std::size_t>(levels.count - 1));
  job.parallel_for(grids.size(), [&](std::size_t place, int /*worker*/) {
    const auto level = static_cast<int>(place);
    const double nodes = levels.nodes(level);
    Range window =
        collision_window(levels.fewest, levels.most, levels.counted(level, nodes, 1), levels.cut);
    window.high = std::max<std::int64_t>(window.high, 1);
    const Range wide = collision_window(poisson, nodes, levels.cut * share, levels.capacity());
    UnitRoots roots(
        std::max({wide.high - window.low + 1, window.high - wide.low + 1, window.size()}));
    std::vector<Complex> inverse_roots;
    inverse_roots.reserve(static_cast<std::size_t>(roots.period()));
    for (std::int64_t index = 0; index < roots.period(); ++index) {
      inverse_roots.push_back(rounded(roots.precise(-index)));
    }

    const double band = bandwidth(variances.of_level[level], depth);
    const auto step = thinned && window.low > 0 ? static_cast<std::int64_t>(pi / band) : 1;
    const std::int64_t low = std::max<std::int64_t>(window.low, 1), span = window.high - low;
    grids[place] = {window,
                    low + span % step / 2,
                    step,
                    static_cast<std::size_t>(span / step + 1),
                    levels.collisions(level),
                    std::min(levels.tree.channels, levels.tree.branching * window.high),
                    std::move(roots),
                    std::move(inverse_roots)};
  });
  return grids;
}

}  // namespace mpcta::detail
