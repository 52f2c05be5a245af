// The paper's results: the laws of length and delay, and the mean delay.
#pragma once

#include <mpcta/analyze.hpp>

#include "paper/transitions.hpp"

namespace mpcta::detail::paper {

/// The N of `tree`. Refuses a tree that the paper does not model, or that is past the limits.
std::int64_t modelled_contenders(const Tree& tree);

/// What rounding may add to the error of a `cdf` or `sf` value that comes from the transitions.
double rounding_error(std::int64_t contenders);

/// `theorem_timeslot` and `teorematopetocho`. The result's errors are distances to that model.
/// An error below `rounding_error` bounds what was left out; rounding then adds a relative error
/// to each tail.
Result analyze(const Tree& tree, double tolerance, bool partitions, const Execution& execution);

/// Refuses what `analyze` would, without starting it.
void check_analysis(const Tree& tree, double tolerance, bool partitions);

/// `teorematopefino`, as printed.
double mean_delay(const Tree& tree, const Execution& execution);

/// P(T_1, ..., T_M = `slots`) (`kartoffelsalat`), for N >= 2 and M >= 1.
double sequence_probability(int contenders, std::int64_t channels, const std::vector<int>& slots,
                            Job& job);

/// P(T_h = t, S_{h-1} = s) at the level h >= 1 (`pdel_lema2`), for N >= 2.
Step slots_and_elapsed(int contenders, std::int64_t channels, int level, Job& job);

}  // namespace mpcta::detail::paper
