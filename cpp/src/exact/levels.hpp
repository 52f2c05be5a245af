// docs/exact.md, "Notation and closed forms".
// A tree as the exact engines see it: a finite number of levels, with their closed forms.
#pragma once

#include <cmath>
#include <cstdint>

#include <mpcta/tree.hpp>

#include "counting/population.hpp"
#include "support/series.hpp"

namespace mpcta::detail {

struct Levels {
  /// Levels that are reached with a probability below `cut` are left out.
  Levels(const Tree& resolved, double negligible);

  Tree tree;
  Population population;
  Population others;
  double cut;
  int count = 1;          ///< Levels 0 to count - 1 are sent.
  std::int64_t unit = 1;  ///< The slots of any level are a multiple of this: Q / H, where whole.

  int branching() const { return static_cast<int>(tree.branching); }

  /// R Q^level: the nodes that the level would have if every node above it collided.
  double nodes(int level) const {
    return static_cast<double>(tree.roots) * std::pow(branching(), level);
  }

  /// The slots that the children of `collisions` collisions take.
  std::int64_t slots(std::int64_t collisions) const {
    return collisions == 0 ? 0 : (collisions * tree.branching - 1) / tree.channels + 1;
  }

  /// Whether the last slot of a level can leave channels unused.
  bool wastes_channels() const { return tree.branching % tree.channels != 0; }

  /// E[X_level].
  double collisions(int level) const { return nodes(level) * population.collided(nodes(level)); }

  /// log P(a contender is alone in its node at this level), and so has succeeded by then.
  double log_alone(int level) const { return others.log_empty(nodes(level)); }

  /// P(a contender succeeds at this level and no earlier).
  double succeeding(int level) const;

  /// P(a contender succeeds).
  double success() const { return std::exp(log_alone(count - 1)); }

  /// The mean number of contenders in a node of the last level.
  double last_load() const { return population.mean / nodes(count - 1); }
};

/// What an engine returns. Rounding may have left masses slightly below zero.
struct Laws {
  Series delay;
  Series length;
};

/// Whether each subtree is sent whole. The only other order here is level by level.
bool is_depth_first(const Tree& tree);

/// The law of a contender's transmissions.
Series attempts_law(const Levels& levels);

/// The share of contenders still collided after `max_attempts` levels.
double outage(const Levels& levels);

}  // namespace mpcta::detail
