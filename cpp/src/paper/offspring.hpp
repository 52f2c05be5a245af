// The collisions at the next level, given the x collisions of this one and their k contenders.
// These laws are the same at every level and for every N.
#pragma once

#include <vector>

#include "counting/partitions.hpp"
#include "counting/psi.hpp"
#include "paper/strip.hpp"

namespace mpcta::detail::paper {

/// The most contenders that each route takes: the closed form leaves the range of a double, and
/// the partitions of every k up to 100 number 190 million.
inline constexpr int most_closed_form = 200;
inline constexpr int most_partitions = 100;

/// The law of Y, the collided children of one collision of `size` contenders.
Strip child_collisions(int size);

/// The convolution of Y over the parts (`burrito`).
Strip offspring_of_partition(const Partition& partition);

/// `senf` as printed: the mean of `burrito` over every partition of `collided` contenders into the
/// column's collisions.
Strip offspring_by_partitions(int collided, const PsiColumn& column);

/// The same law for every k up to `contenders` at once, without partitions.
Band offspring_in_closed_form(int contenders, int collisions,
                              const std::vector<PsiColumn>& columns);

}  // namespace mpcta::detail::paper
