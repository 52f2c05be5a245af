// The estimators on the stepper. Each fills in a `simulation` whose tree, runs and seed are set.
#pragma once

#include <mpcta/traffic.hpp>

#include "simulate/estimators/warm_up.hpp"

namespace mpcta::detail::simulation {

/// About what one run of a tree, a burst or a record has.
struct RunSize {
  double contenders, slots;
  double work() const { return 4 * contenders + slots + 16; }
};
RunSize size_of(const Arrivals& arrivals);

/// Run after run.
void simulate_runs(const Cell& cell, RunSize size, TrafficSimulation& simulation, Job& job);

/// The steady state of a stream, by batch means.
void simulate_stream(const Cell& cell, double rate, const WarmUp& start,
                     TrafficSimulation& simulation, Job& job);

/// Refuse what `simulate` and `simulate_traffic` would refuse before they start.
void check_simulation(const Tree& tree, std::int64_t runs, Job& job);
void check_simulation(const Traffic& traffic, std::int64_t count, Job& job);

/// For one tree, `traffic` is a record whose rules have its contenders.
[[noreturn]] void refuse_at_limit(Limit limit, const Traffic& traffic, Job& job);

}  // namespace mpcta::detail::simulation
