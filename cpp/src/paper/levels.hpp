// The laws of a single level. Level m is N balls thrown into 2^m bins.
#pragma once

#include <cstdint>
#include <vector>

#include "counting/psi.hpp"
#include "paper/strip.hpp"
#include "support/job.hpp"

namespace mpcta::detail::paper {

/// Gamma^{N,k}_{2^m,x} / N! for every k (`guthrie`), with x the column's collisions.
/// `places` is C(2^m, x).
Run<Scaled> level_ways(int contenders, int level, const PsiColumn& column, Scaled places);

/// C(2^m, x) for x from 0 to the most collisions that the level can hold.
std::vector<Scaled> collision_places(int contenders, int level);

/// P(X_m = x) (`lamia_`).
Strip collision_law(int contenders, int level, Job& job);

/// P(K_m = k | X_m = x) (`muchas`). It is empty if the level cannot have that many collisions.
Strip collided_law(int contenders, int level, int collisions, Job& job);

/// P(H = h), the level at which one contender succeeds (`walkthisway_`), up to `levels`.
Strip success_level_law(std::int64_t contenders, int levels);

/// log mu(2^m, N): the chance that level m has no collision, and so that no deeper one is sent.
double log_finished(std::int64_t contenders, int level);

/// The law of the last level of the tree (`paella`), up to `levels`.
Strip last_level_law(std::int64_t contenders, int levels);

/// The least level whose `log_finished` reaches `log_accuracy`, which must be below 0.
int levels_needed(std::int64_t contenders, double log_accuracy);

}  // namespace mpcta::detail::paper
