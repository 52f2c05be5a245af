// The rules of a tree as the recursion reads them: docs/methods/subtrees.md, "The recursion".
#pragma once

#include <cstdint>
#include <vector>

#include <mpcta/tree.hpp>

#include "model/node_outcomes.hpp"
#include "support/precise.hpp"
#include "support/series.hpp"

namespace mpcta::detail::subtrees {

/// What each of the few truncations may leave out: far below the finest tolerance.
inline constexpr double negligible = 1e-16;

/// With a smaller chance of success, the weights that make up the delay would underflow.
inline constexpr double rarest_success = 1e-260;

/// The levels after which, but for a `negligible` chance, no node is above the capacity; the
/// further ones until every contender has succeeded; and those until false alarms have died out.
/// Each may be infinite.
struct Depth {
  double parting = 0;
  double retrying = 0;
  double alarms = 0;
  double typical = 0;  ///< Roughly the mean length of the slowest chain of levels.

  double total() const { return 1 + parting + retrying + alarms; }
};

/// The rules of a tree for up to `top` contenders.
struct Setup {
  Setup(const Tree& rules, std::int64_t most_contenders);

  Tree tree;
  std::int64_t top;
  std::vector<double> chances;         ///< Of each child.
  std::vector<NodeOutcomes> outcomes;  ///< By the contenders in the node.
  bool by_levels;                      ///< Breadth first, and not depth first.
  bool one_channel;                    ///< Otherwise a slot is one frame.
  Depth depth;
  bool cut_short;        ///< Whether a tree can live to `max_attempts`.
  std::int64_t levels;   ///< The most that are sent.
  double least_success;  ///< A lower bound on a contender's chance of success.
  double least_weight;   ///< Less likely ways to split are left out.

  std::int64_t branching() const { return tree.branching; }
  std::int64_t root_slots() const { return (tree.roots - 1) / tree.channels + 1; }
  /// The roots' slots that D counts: on Q channels they all come first, and it starts at the last.
  std::int64_t roots_in_delay() const { return one_channel ? tree.roots : 1; }
  std::int64_t frame_slots() const { return tree.branching / tree.channels; }

  /// The chance that a contender picks one of the children from `begin` to before `end`.
  Precise share(std::int64_t begin, std::int64_t end) const;

  /// The chance that all of `contenders` pick `child`; any one child; and more than one child.
  double together(std::int64_t contenders, std::int64_t child) const;
  double together(std::int64_t contenders) const;
  double parted(std::int64_t contenders) const;

  /// The most contenders in any node of a level, but for a chance of `least_weight`, where the tree
  /// is `cut_short`.
  std::int64_t fullest(std::int64_t level) const;

  /// The law of how many of `contenders` pick one side, whose chance is to the other's as `odds`
  /// is to 1. All but the tails are correctly rounded, since thousands of nodes share each error.
  Series weights(std::int64_t contenders, Precise odds) const;

 private:
  std::vector<double> log_chances_;
  std::vector<double> outgrown_;  // The level from which no node has `top - index` contenders.
};

}  // namespace mpcta::detail::subtrees
