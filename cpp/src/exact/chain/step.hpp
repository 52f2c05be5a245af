// docs/methods/exact.md, "The (X, K) chain".
// From the states of one level to those of the next.
#pragma once

#include <algorithm>
#include <vector>

#include <mpcta/execution.hpp>

#include "exact/chain/patterns.hpp"
#include "support/job.hpp"

namespace mpcta::detail {

/// One value of (X, K), with the slots elapsed in multiples of `Levels::unit`.
struct State {
  std::size_t collisions;
  std::int64_t contenders;
  Series elapsed;
  double row_total = 0;  ///< Of its transition weights.
  double successes = 0;  ///< Expected at the next level.
};

/// Calls `visit(k', weight)` for the transitions from k `contenders` to one number of collisions.
template <class Visit>
void for_each_target(std::int64_t contenders, const Series& successes, const Series& sizes,
                     const Visit& visit) {
  const std::int64_t first = std::max(sizes.first, contenders - successes.end() + 1);
  const std::int64_t last = std::min(sizes.end() - 1, contenders - successes.first);
  for (std::int64_t left = first; left <= last; ++left) {
    visit(left,
          successes.masses[contenders - left - successes.first] * sizes.masses[left - sizes.first]);
  }
}

/// The states of the next level that have one number of collisions.
struct Reached {
  std::vector<Series> elapsed;  ///< By their contenders, as in that entry of `collision_sizes`.
  double lost = 0;              ///< The mass of the paths that were too unlikely to follow.
};

/// By the number of collisions. `children` is F^x for each x, and paths below `tiny` are lost.
std::vector<Reached> next_states(const std::vector<State>& states,
                                 const std::vector<Patterns>& children, const Patterns& sizes,
                                 double tiny, Job& job);

}  // namespace mpcta::detail
