// All that the loads of one block share: docs/methods/subtrees.md, "Loads and blocks".
#pragma once

#include <cstdint>
#include <vector>

#include "exact/subtrees/groups.hpp"
#include "exact/subtrees/means.hpp"
#include "exact/subtrees/setup.hpp"

namespace mpcta::detail::subtrees {

/// It depends on the rules and on `top` alone, and so do the bits of every result.
struct Block {
  /// Refuses what is too long, too slow or too fine, before it does much work.
  Block(const Tree& tree, std::int64_t top, double tolerance, Job& job);

  Setup rules;
  Groups groups;
  std::vector<double> frame_successes;  ///< In the children of a collision, by its size.
  std::vector<Tally> nodes;             ///< Of a root's subtree, by its size.
  std::int64_t period = 0;  ///< More slots than L and D count, but for a negligible chance.
  double error = 0;
  Attempts attempts;

  /// The roots of unity in the upper half plane, and the sets of lanes that hold them.
  std::int64_t modes() const { return period / 2 + 1; }
  std::int64_t panels() const;

  /// The terms of all sums for one set of lanes.
  double terms(bool by_levels) const;

  /// The slots that a tree's nodes take.
  double slots(double sent_nodes) const;
};

}  // namespace mpcta::detail::subtrees
