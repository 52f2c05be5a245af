// Every chance down to a tail, to a precision: docs/methods/rare-tails.md, "Stages".
#pragma once

#include <functional>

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

void validate_tail(const RareTail& target);

/// `start` is the empty cell, or a stream's warm state.
TrafficSimulation simulate_rare_tail(const Cell& cell, const WarmUp& start,
                                     const PlainSimulation& plain, const RareTail& target,
                                     Word seed, Job& job);

}  // namespace mpcta::detail::simulation
