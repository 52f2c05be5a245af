// A simulation on given routines, and the cost of its random bits.
#pragma once

#include <cstdint>

#include <mpcta/simulate.hpp>

#include "simulate/vector/kernels/routines.hpp"
#include "support/job.hpp"

namespace mpcta::detail::simulation {

Simulation run(const Tree& tree, std::int64_t runs, Word seed, const Routines& routines, Job& job);

/// Draws this many random bits on one thread and drops them: no simulation can be faster.
void draw_bits(Word bits, const Execution& execution);

}  // namespace mpcta::detail::simulation
