#include "exact/depth/roots.hpp"

#include <algorithm>

#include "exact/checks.hpp"
#include "support/sum.hpp"

namespace mpcta::detail {

std::int64_t most_slots_below(const Levels& levels, int level, std::int64_t some) {
  const int depth = levels.count - 1 - level;
  const CountedNodes counted = levels.counted(level, static_cast<double>(some), depth);
  // The contender itself adds one collision a level at most.
  return levels.unit *
         (collision_window(levels.most.others(), counted, levels.cut / 10).high + depth);
}

Series over_all_roots(const Levels& levels, const RunOfRoots& run) {
  const std::int64_t roots = levels.tree.roots;
  const std::int64_t below = roots == 1 ? 0 : most_slots_below(levels, 0, roots);
  if (roots <= 2 * (below + 1)) return run({0, roots - 1});

  // Slot d belongs to one of the roots from d - below to d. From `below` to the last root's number,
  // the law is flat.
  Series first = run({0, below}), last = run({roots - 1 - below, roots - 1});
  const double reached = *first.cover(below, 1);
  const std::int64_t after = std::max<std::int64_t>(last.end() - roots, 0);
  Series delay;
  double* masses = delay.cover(0, roots + after);
  std::copy_n(first.cover(0, below), below, masses);
  std::copy_n(last.cover(roots, after), after, masses + roots);

  // One mass of a transform is too coarse to be copied millions of times. It checks the height.
  Sum ends;
  for (const double mass : delay.masses) ends += mass;
  const double height = (1 - ends.value()) / static_cast<double>(roots - below);
  constexpr double mass_rounding = 1e-14;
  require_close("the flat part of the delay", height, reached,
                (100 * levels.cut + mass_rounding) * height * static_cast<double>(below + 1));
  std::fill(masses + below, masses + roots, height);
  return delay;
}

}  // namespace mpcta::detail
