// Confidence intervals from an estimate and its standard error.
#pragma once

#include <mpcta/simulate.hpp>

namespace mpcta::detail::simulation {

/// Student's interval for the mean of a non-negative integer, from so many effective `trees`.
Interval mean_interval(double mean, double error, double trees, double confidence);

/// The interval for a share of the contenders, which holds up when few or none were seen.
Interval share_interval(double share, double error, double trees, double confidence);

/// That of the share in outage, which is known to be 0 if the `attempts` cannot run out.
Interval outage_interval(const Tree& tree, const SampledDistribution& attempts, double share,
                         double error, double confidence);

}  // namespace mpcta::detail::simulation
