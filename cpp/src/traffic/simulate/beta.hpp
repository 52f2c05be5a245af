// When the devices of a burst are ready.
#pragma once

#include <vector>

#include <mpcta/traffic.hpp>

#include "support/job.hpp"

namespace mpcta::detail::traffic {

/// In proportion to the chance that a device is ready in each slot. The same bits on any platform.
std::vector<double> slot_weights(const Burst& burst, Job& job);

}  // namespace mpcta::detail::traffic
