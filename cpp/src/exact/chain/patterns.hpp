// docs/exact.md, "The (X, K) chain".
// The ways in which contenders fall into nodes, as probabilities under a Poisson load.
//
// Any load gives the same transitions once each row is scaled to 1. The level's own load keeps the
// entries that matter near 1, where the plain counts would overflow.
#pragma once

#include <cstddef>
#include <vector>

#include "support/series.hpp"

namespace mpcta::detail {

/// Indexed by the number of collisions. Each series runs over a number of contenders.
using Patterns = std::vector<Series>;

/// Entry [x][s]: x of `nodes` nodes with this `load` collide, and s hold a success. Only patterns
/// that `most` contenders can make are listed.
Patterns node_patterns(std::int64_t nodes, double load, std::size_t most);

/// The same for the children of a collision: the paper's frame, F(c, s).
Patterns frame_patterns(int branching, double load, std::size_t most, double tiny);

/// The patterns of two independent groups of nodes together, less entries below `tiny`.
Patterns combined(const Patterns& first, const Patterns& second, std::size_t most, double tiny);

/// Entry [x][k]: x collisions with this `load` hold k contenders in all. It is A(k, x) rescaled.
Patterns collision_sizes(double load, std::size_t most, double tiny);

}  // namespace mpcta::detail
