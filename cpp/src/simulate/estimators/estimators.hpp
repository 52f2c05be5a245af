// The estimators on the stepper. Each fills in a `simulation` whose tree, runs and seed are set.
#pragma once

#include <mpcta/traffic.hpp>

#include "simulate/stepper/cell.hpp"
#include "simulate/stepper/events.hpp"

namespace mpcta::detail::simulation {

/// A tree, a burst or a record, run after run. A run has about so many `contenders` and `slots`.
void simulate_runs(const Cell& cell, double contenders, double slots, TrafficSimulation& simulation,
                   Job& job);

/// The steady state of a stream, by batch means.
void simulate_stream(const Traffic& traffic, TrafficSimulation& simulation, Job& job);

/// Refuses what `simulate_traffic` would refuse before it starts.
void check_simulation(const Traffic& traffic, std::int64_t count, Job& job);

[[noreturn]] void refuse_at_limit(Limit limit, const Traffic& traffic, Job& job);

}  // namespace mpcta::detail::simulation
