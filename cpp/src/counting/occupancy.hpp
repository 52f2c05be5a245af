// Ranges outside which a number of collisions almost never falls.
#pragma once

#include <cstdint>

#include "counting/population.hpp"

namespace mpcta::detail {

/// Where no tilt gives a useful bound, a window ends here, which an integer can still hold.
inline constexpr double no_bound = 0x1p61;

/// The integers from `low` to `high`.
struct Range {
  std::int64_t low = 0;
  std::int64_t high = 0;

  std::int64_t size() const { return high - low + 1; }
};

/// The nodes whose collisions are counted: some of one level, with their descendants.
struct CountedNodes {
  double level_nodes = 1;  ///< All nodes of that level, R Q^m, over which the contenders spread.
  double nodes = 1;        ///< Those of them that are counted.
  int levels = 1;          ///< The levels counted, that one included.
  double branching = 2;
  int capacity = 1;  ///< A node collides when it holds more.
  /// Each collision in this many of the deepest levels counts `deep_weight` times.
  int deep_levels = 0;
  double deep_weight = 1;

  /// What a collision counts this many levels above the deepest.
  double weight(int height) const { return height < deep_levels ? deep_weight : 1; }
};

/// A window that the collisions in `counted` leave with probability at most `cut` on each side.
/// It holds for every load from `fewest` to `most`, since a further contender undoes no collision.
Range collision_window(const Population& fewest, const Population& most,
                       const CountedNodes& counted, double cut);

inline Range collision_window(const Population& population, const CountedNodes& counted,
                              double cut) {
  return collision_window(population, population, counted, cut);
}

/// The same for X_m, the collisions among all `nodes` nodes of a level.
inline Range collision_window(const Population& population, double nodes, double cut,
                              int capacity = 1) {
  return collision_window(population, CountedNodes{nodes, nodes, 1, 2, capacity}, cut);
}

}  // namespace mpcta::detail
