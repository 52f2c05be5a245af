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

/// Refuse what `simulate` and `simulate_traffic` would refuse before they start.
void check_simulation(const Tree& tree, std::int64_t runs, Job& job);
void check_simulation(const Traffic& traffic, std::int64_t count, Job& job);

/// For one tree, `traffic` is a record whose rules have its contenders.
[[noreturn]] void refuse_at_limit(Limit limit, const Traffic& traffic, Job& job);

}  // namespace mpcta::detail::simulation
