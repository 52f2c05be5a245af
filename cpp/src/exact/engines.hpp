// The exact engines. docs/exact.md derives each, and analyze.cpp chooses between them.
#pragma once

#include <string>

#include <mpcta/analyze.hpp>

#include "exact/levels.hpp"
#include "support/job.hpp"

namespace mpcta::detail {

/// Whether the laws are certain: one level only, or a last level so crowded that every node
/// collides, but for the one of a contender that is known to succeed.
bool is_settled(const Levels& levels);
Laws settled_laws(const Levels& levels);

/// Breadth first, by the (X, K) chain. Every term is positive.
Laws chain_laws(const Levels& levels, Job& job);

/// Breadth first, by a branching process at complex Poisson loads. Errors are absolute.
/// With `thinned = false` it keeps every value of X, which only tests want.
Laws spectral_laws(const Levels& levels, Job& job, bool thinned = true);

/// The depth-first delay, by convolution (every term is positive) and by transforms.
Series convolved_depth_delay(const Levels& levels, Job& job);
Series spectral_depth_delay(const Levels& levels, Job& job);

/// `mpcta::analyze`, where tests may name the `engine`: "automatic", "chain", "spectral" or
/// "unthinned".
Result analyze_with(const std::string& engine, const Tree& tree, double tolerance,
                    const Execution& execution);

}  // namespace mpcta::detail
