// Turns the exact sums into laws with standard errors.
#pragma once

#include <cstdint>
#include <vector>

#include <mpcta/simulate.hpp>

#include "simulate/statistics/tally.hpp"
#include "support/job.hpp"

namespace mpcta::detail::simulation {

/// The law of `first` + the tallied value. With nothing tallied, it is empty.
/// It frees the tallies as soon as it can, since they may be the largest thing in memory.
SampledDistribution estimate_law(std::vector<Tally> tallies, std::int64_t first, std::int64_t runs,
                                 Job& job);

/// Fills in the laws, the outage and the nodes of `simulation`, whose tree and runs are set.
void estimate(std::vector<RunSums> all_sums, Simulation& simulation, Job& job);

}  // namespace mpcta::detail::simulation
