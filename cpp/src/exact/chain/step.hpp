// docs/methods/exact.md, "The (X, K) chain".
// From the states of one level to those of the next.
#pragma once

#include <algorithm>
#include <vector>

#include <mpcta/execution.hpp>

#include "exact/chain/patterns.hpp"
#include "support/job.hpp"

namespace mpcta::detail {

/// One value of (X, K), with the law of the slots elapsed, in multiples of `Levels::unit`.
struct State {
  std::size_t collisions;
  std::int64_t contenders;
  std::int64_t first;         ///< The least of those slots.
  std::size_t start, length;  ///< Of their masses in `States::masses`, which zeros pad.
  double total;               ///< Of those masses.
  double scale = 0;           ///< Turns its transition weights into chances.
  double successes = 0;       ///< Expected at the next level.
};

/// The states of one level, in the order of their collisions.
struct States {
  static constexpr std::size_t padding = 4;           ///< The doubles in a vector.
  static constexpr std::size_t worth_threads = 1000;  ///< Fewer take less time than starting one.

  std::vector<State> list;
  std::vector<double> masses;
  double lost = 0;  ///< The mass of the paths to them that were too unlikely to follow.

  /// Adds a state, whose masses from `first` slots on are at `begin`.
  void add(std::size_t collisions, std::int64_t contenders, std::int64_t first, const double* begin,
           const double* end);
  /// Adds `factor` times the law of `state` to `sum`.
  void add_to(Series& sum, const State& state, double factor = 1) const;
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

/// `children` is F^x for each x, and paths below `tiny` are lost. States with no collision are
/// ends.
States next_states(const States& states, const std::vector<Patterns>& children,
                   const Patterns& sizes, double tiny, Job& job);

}  // namespace mpcta::detail
