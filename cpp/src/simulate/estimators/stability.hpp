// Refuses traffic that the channels cannot clear: docs/methods/traffic-simulation.md, "Stability".
#pragma once

#include <optional>

#include <mpcta/traffic.hpp>

#include "support/job.hpp"

namespace mpcta::detail::simulation {

/// Throws `LimitPassed` for a stream whose backlog keeps growing, or that is too near that to tell.
void require_stable(const Traffic& traffic, Job& job);

/// Likewise, if so many `devices` over `span` slots are sure to pass the limit on a run.
void require_short_enough(const Traffic& traffic, double devices, double span, Job& job);

/// The greatest stable rate, where an exact method gives it with little work.
std::optional<double> quick_stable_rate(const Traffic& traffic, Job& job);

}  // namespace mpcta::detail::simulation
