// The mean length of a tree under a Poisson load, and the stable rates that follow from it:
// docs/steady-state.md, "The greatest stable rate".
#pragma once

#include <limits>
#include <optional>

#include "exact/engines.hpp"
#include "traffic/exact/nodes.hpp"

namespace mpcta::detail::traffic {

inline constexpr double infinity = std::numeric_limits<double>::infinity();
/// The relative width at which a search for a rate ends: that of the mean lengths behind it.
inline constexpr double rate_precision = 1e-14;
/// What every exact engine reaches under any load.
inline constexpr double tree_tolerance = 1e-13;

/// `analyze_each` under Poisson loads. A refusal gets a way out that suits traffic.
std::vector<Result> poisson_trees(const Tree& rules, const std::vector<double>& loads,
                                  double tolerance, Job& job);

class Stability {
 public:
  /// Both must outlive it.
  Stability(const Tree& rules, Job& job);

  /// The length of a tree in which every node collides; infinity without `max_attempts`.
  double full_length() const;
  /// The slots of the roots, which is the least length.
  double root_slots() const;
  /// The mean number of nodes, as if there were no `max_attempts`; infinity where there is none.
  double nodes(double load) const;
  double mean_length(double load) const;

  double gated_rate() const;
  double window_rate(std::int64_t window) const;

 private:
  double filling_load(double slots) const;

  const Tree& rules_;
  Job& job_;
  std::optional<MeanNodes> nodes_;
};

/// Whether all slots after the roots' are full, so that the length follows from the nodes.
bool has_full_slots(const Tree& rules);

double free_rate(const Tree& rules, Job& job);

}  // namespace mpcta::detail::traffic
