// The laws of arrivals, with the same bits on any platform.
#pragma once

#include <vector>

#include <mpcta/traffic.hpp>

#include "support/job.hpp"

namespace mpcta::detail::traffic {

/// In proportion to the chance that a device is ready in each slot.
std::vector<double> slot_weights(const Burst& burst, Job& job);

/// In proportion to the chance of each Poisson count from 0, until the rest is below 1e-20.
std::vector<double> poisson_weights(double mean);

}  // namespace mpcta::detail::traffic
