// The exact laws of a contention tree.
#pragma once

#include <mpcta/distribution.hpp>
#include <mpcta/execution.hpp>
#include <mpcta/tree.hpp>

namespace mpcta {

inline constexpr double default_tolerance = 1e-12;

struct MPCTA_LAYOUT Result {
  Distribution delay;     ///< The slot in which a contender succeeds, among those that do.
  Distribution length;    ///< All slots of the tree, the root's included.
  Distribution attempts;  ///< A contender's transmissions, whether it succeeds or not.
  double outage = 0;      ///< The share of contenders that run out of attempts.
  NodeCounts nodes = {};
};

/// The exact laws of `tree`, with no `cdf` or `sf` value off by more than `tolerance`.
///
/// Throws std::invalid_argument for a tree or tolerance that is invalid or past the limits,
/// `Cancelled` on request, and std::runtime_error if the result fails its own checks.
Result analyze(const Tree& tree, double tolerance = default_tolerance,
               const Execution& execution = {});

}  // namespace mpcta
