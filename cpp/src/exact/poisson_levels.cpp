#include "exact/poisson_levels.hpp"

#include <algorithm>

namespace mpcta::detail {

PoissonLevels::PoissonLevels(const Levels& levels, const ContourPoint& point,
                             const PoissonLevels* real)
    : weight(point.weight), future(static_cast<std::size_t>(levels.count)) {
  nodes.reserve(future.size());
  offspring.reserve(future.size());
  PreciseComplex load = point.load / Precise{levels.nodes(0)};
  Precise radius = point.radius / Precise{levels.nodes(0)};
  const Precise split = Precise{1} / Precise{static_cast<double>(levels.branching())};
  for (int level = 0; level < levels.count; ++level) {
    nodes.push_back(real != nullptr ? PoissonNode(load, real->nodes[level])
                                    : PoissonNode(load, radius, levels.capacity()));
    offspring.push_back(level == 0
                            ? root_polynomial(nodes[0])
                            : frame_polynomial(nodes[level - 1], nodes[level], levels.branching()));
    load = load * split;
    radius = radius * split;
  }

  double below = std::abs(rounded(nodes.back().closing));
  for (int level = levels.count - 1; level >= 0; --level) {
    future[level] = std::min(below, 1.0);
    below = 0;
    for (auto term = offspring[level].rbegin(); term != offspring[level].rend(); ++term) {
      below = below * future[level] + std::sqrt(std::norm(rounded(*term)));
    }
  }
  bound = std::abs(weight) * std::pow(below, levels.nodes(0));
}

}  // namespace mpcta::detail
