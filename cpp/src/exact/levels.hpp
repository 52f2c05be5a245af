// docs/methods/exact.md, "Notation and closed forms".
// A tree as the exact engines see it: a finite number of levels, with their closed forms.
#pragma once

#include <cmath>
#include <cstdint>

#include <mpcta/tree.hpp>

#include "counting/occupancy.hpp"
#include "counting/population.hpp"
#include "support/series.hpp"

namespace mpcta::detail {

struct Levels {
  /// Levels that are reached with a probability below `cut` are left out.
  Levels(const Tree& resolved, double negligible);

  /// The same levels, as many and for the same block, with this fixed number of contenders.
  Levels with(std::int64_t contenders) const;

  Tree tree;
  Population population;
  Population others;
  /// The ends of the block of loads that share their windows and their contour. Both are
  /// `population` where it shares nothing.
  Population fewest, most;
  double cut;
  int count = 1;          ///< Levels 0 to count - 1 are sent.
  std::int64_t unit = 1;  ///< The slots of any level are a multiple of this: Q / H, where whole.

  int branching() const { return static_cast<int>(tree.branching); }
  int capacity() const { return static_cast<int>(tree.receiver.capacity); }

  /// The slots of level 0.
  std::int64_t root_slots() const { return (tree.roots - 1) / tree.channels + 1; }

  /// R Q^level: the nodes that the level would have if every node above it collided.
  double nodes(int level) const {
    return static_cast<double>(tree.roots) * std::pow(branching(), level);
  }

  /// The slots that the children of `collisions` collisions take.
  std::int64_t slots(std::int64_t collisions) const {
    return collisions == 0 ? 0 : (collisions * tree.branching - 1) / tree.channels + 1;
  }

  /// The slots spent waiting for feedback before this level.
  std::int64_t waited(int level) const { return tree.feedback_delay * level; }

  /// Whether the last slot of a level can leave channels unused.
  bool wastes_channels() const { return tree.branching % tree.channels != 0; }

  /// E[X_level].
  double collisions(int level) const {
    return nodes(level) * population.collided(nodes(level), capacity());
  }

  /// `some` nodes of a level, with their descendants in `depth` levels, that one included.
  CountedNodes counted(int level, double some, int depth) const {
    return {nodes(level), some, depth, static_cast<double>(branching()), capacity()};
  }

  /// log P(a contender's node at this level is within the capacity), so that it has succeeded.
  double log_decoded(int level) const;

  /// P(a contender succeeds at this level and no earlier).
  double succeeding(int level) const;

  /// P(a contender succeeds).
  double success() const { return std::exp(log_decoded(count - 1)); }

  /// The mean number of contenders that do.
  double successes() const { return population.mean * success(); }

  /// The mean number of contenders in a node of the last level.
  double last_load() const { return population.mean / nodes(count - 1); }

  /// How far from `population` a contour must hold: to the block's ends, and further by the load of
  /// the last node that a success finds nearly empty.
  double contour_bias() const { return last_load() + (most.mean - fewest.mean) / 2; }
};

/// What an engine returns, with all roots in slot 0 unless it sends depth first.
/// Rounding may have left masses slightly below zero.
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

/// The mean numbers of nodes sent.
NodeCounts node_counts(const Levels& levels);

/// Gives level 0 all its slots, in a law of the delay that had it in slot 0.
void spread_roots(const Levels& levels, Series& delay);

}  // namespace mpcta::detail
