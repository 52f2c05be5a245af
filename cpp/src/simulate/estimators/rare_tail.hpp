// Every chance down to a tail, to a precision: docs/methods/rare-tails.md, "Stages".
#pragma once

#include <functional>
#include <optional>

#include <mpcta/traffic.hpp>

#include "simulate/estimators/warm_up.hpp"

namespace mpcta::detail::simulation {

/// The plain simulation of a scenario.
struct PlainSimulation {
  std::function<TrafficSimulation(std::int64_t count, Word seed)> run;
  double unit_work;          ///< Of a run or a slot on the stepper,
  double speed;              ///< and how many times as fast `run` is.
  std::int64_t least_count;  ///< Fewer would say little.
};

/// A rare tail, which a plan may ask of `only` one law and the outage. It may then have any
/// precision, and the same limit of work for each.
struct Goal : RareTail {
  std::optional<Law> only;
};

void validate_tail(const RareTail& target);

/// The public calls, for a goal that is valid.
Simulation simulate_goal(const Tree& tree, const Goal& goal, Word seed, const Execution& execution);
TrafficSimulation simulate_traffic_goal(const Traffic& traffic, const Goal& goal, Word seed,
                                        const Execution& execution);

/// `start` is the empty cell, or a stream's warm state.
TrafficSimulation simulate_rare_tail(const Cell& cell, const WarmUp& start,
                                     const PlainSimulation& plain, const Goal& target, Word seed,
                                     Job& job);

}  // namespace mpcta::detail::simulation
