// docs/methods/exact.md, "The (X, K) chain".
// The ways in which contenders fall into nodes, as probabilities under a Poisson load.
//
// Any load gives the same transitions once each row is scaled to 1. The level's own load keeps the
// entries that matter near 1, where the plain counts would overflow.
#pragma once

#include <cstdint>
#include <vector>

#include "support/series.hpp"

namespace mpcta::detail {

/// Indexed by the number of collisions. Each series runs over a number of contenders.
using Patterns = std::vector<Series>;

/// How the nodes of one level fill, and which of their patterns are listed.
struct Filling {
  double load;  ///< Of one node.
  int capacity;
  std::int64_t most;  ///< Patterns that take more contenders are left out,
  double tiny;        ///< and so are those less likely than this.
};

/// Entry [x][s]: x of `nodes` nodes collide, and s contenders succeed in the others.
Patterns node_patterns(std::int64_t nodes, const Filling& filling);

/// The same for the children of a collision: the paper's frame, F(c, s).
Patterns frame_patterns(int branching, const Filling& filling);

/// The patterns of two independent groups of nodes together.
Patterns combined(const Patterns& first, const Patterns& second, const Filling& filling);

/// Entry [x][k]: x collisions hold k contenders in all. It is A(k, x) rescaled.
Patterns collision_sizes(const Filling& filling);

}  // namespace mpcta::detail
