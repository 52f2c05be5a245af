// What adds up over nodes, by a real and linear recursion: docs/methods/subtrees.md, "Means and
// attempts". It shares only the rules with the transforms, so it is also their check.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "exact/subtrees/setup.hpp"
#include "support/job.hpp"

namespace mpcta::detail::subtrees {

/// Four means that go through the same recursion.
using Tally = std::array<double, 4>;

/// The parts of a tally of nodes.
enum Counted : std::uint8_t { idle_nodes, successful_nodes, collided_nodes, successes };

/// Mean numbers of nodes by the contenders in each: the sum of runs, which may lie far apart.
using Sizes = std::vector<Series>;

/// The children of a collision.
struct Offspring {
  Sizes sent;
  Sizes unsent;          ///< Split at once, by skipping or cancellation.
  double recovered = 0;  ///< Contenders that succeed by cancellation.
};

/// Of collisions of every size.
std::vector<Offspring> offspring_of(const Setup& rules, Job& job);

/// The terms of `count_nodes` and of `count_attempts`.
double node_terms(const Setup& rules, const std::vector<Offspring>& offspring);
double attempt_terms(const Setup& rules, const std::vector<Offspring>& offspring);

/// For a collision of each size, the successes in its children themselves.
std::vector<double> count_frame_successes(const Setup& rules,
                                          const std::vector<Offspring>& offspring);

/// For a root of each size, the tally of its whole subtree.
std::vector<Tally> count_nodes(const Setup& rules, const std::vector<Offspring>& offspring,
                               Job& job);

/// The mean numbers of a root's contenders, by its size.
struct Attempts {
  /// `ending[a]` send `a + 1` times, whether they succeed or not. No node lies deeper than these
  /// levels, but for a negligible chance.
  std::vector<std::vector<double>> ending;
  std::vector<double> giving_up;
};

Attempts count_attempts(const Setup& rules, const std::vector<Offspring>& offspring, Job& job);

}  // namespace mpcta::detail::subtrees
