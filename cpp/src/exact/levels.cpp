#include "exact/levels.hpp"

#include <algorithm>

#include "support/options.hpp"

namespace mpcta::detail {

Levels::Levels(const Tree& resolved, double negligible)
    : tree(resolved),
      population(Population::of(tree.contenders)),
      others(population.others()),
      cut(negligible) {
  // Over the nodes of a level, this bounds both P(a collision) and P(a given contender is in one).
  const double pairs = others.mean * std::max(1.0, population.mean / 2);
  while (count < tree.max_attempts && pairs / nodes(count - 1) > cut) ++count;
  if (tree.branching % tree.channels == 0) unit = tree.branching / tree.channels;
}

double Levels::succeeding(int level) const {
  const double alone = std::exp(log_alone(level));
  if (level == 0 || alone == 0) return alone;
  return alone * -std::expm1(log_alone(level - 1) - log_alone(level));
}

bool is_depth_first(const Tree& tree) {
  switch (tree.order) {
    case Order::breadth:
      return false;
    case Order::depth:
      return true;
    case Order::queue:
      break;
  }
  refuse("the level engines do not model ", setting("order", tree.order));
}

Series attempts_law(const Levels& levels) {
  Series attempts{1};
  for (int level = 0; level + 1 < levels.count; ++level) {
    attempts.masses.push_back(levels.succeeding(level));
  }
  attempts.masses.push_back(levels.count == 1 ? 1
                                              : -std::expm1(levels.log_alone(levels.count - 2)));
  return attempts;
}

double outage(const Levels& levels) {
  if (!can_give_up(levels.tree)) return 0;
  // Past 2000 levels the nodes outnumber any double, and the outage is 0.
  const auto last = static_cast<int>(std::min<std::int64_t>(levels.tree.max_attempts, 2000)) - 1;
  return std::abs(std::expm1(levels.log_alone(last)));
}

}  // namespace mpcta::detail
